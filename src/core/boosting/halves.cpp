#include "core/boosting/halves.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdist::boosting {
namespace {

// Of the streams that split the rows, and that draw the cuts.
constexpr std::uint64_t kSplitSeed = 0x5eed0001;
constexpr std::uint64_t kCutSeed = 0x5eed0002;

// The share of each row in the first half of a pair.
std::vector<float> first_shares(const std::vector<Observation>& rows, std::size_t pair) {
  std::uint32_t last = 0;
  for (const Observation& row : rows) last = std::max(last, row.cluster);
  Stream stream(kSplitSeed, pair);
  // Each cluster in turn joins the first half with the chance that leaves the two of one size.
  std::vector<float> taken(last + 1);
  double wanted = static_cast<double>(taken.size()) / 2;
  for (std::size_t i = 0; i < taken.size(); ++i) {
    taken[i] = stream.uniform() * static_cast<double>(taken.size() - i) < wanted ? 1 : 0;
    wanted -= taken[i];
  }
  std::vector<float> shares;
  shares.reserve(rows.size());
  for (const Observation& row : rows) {
    shares.push_back(row.count > 1
                         ? static_cast<float>(stream.multinomial(row.count, {1, 1})[0] / row.count)
                         : taken[row.cluster]);
  }
  return shares;
}

// The scores and the curvatures of the steps in one leaf.
using StepSums = std::array<Edges, 2>;

// The steps in the leaves at the edge where they gain most, if that beats the other predictors.
void take_steps(const std::vector<StepSums>& sums, const Grown& grown, const Growth& growth,
                Round& round) {
  // The information in a row on a step, at an edge with a seventh of the probability beyond it.
  constexpr float kStepInformation = 0.125F;
  const float ridge = kStepInformation * static_cast<float>(growth.ridge);
  Edges gains = Edges::Zero();
  for (const auto& [scores, curvatures] : sums) gains += scores.square() / (curvatures + ridge);
  int edge = 0;
  // Steps make every later round dearer, so they must also gain well over what chance would. The
  // tree was grown for the other predictors, which gives those a start.
  constexpr float kHandicap = 0.7F;
  const float by_chance = 1.5F * static_cast<float>(sums.size()) + 5;
  if (!(gains.maxCoeff(&edge) > std::max(kHandicap * grown.gains.sum(), by_chance))) return;
  round.edge = edge;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    round.tree[grown.leaves[i].node].values =
        Values(sums[i][0][edge] / (sums[i][1][edge] + ridge), 0, 0, 0);
  }
}

class Half {
 public:
  Half(std::vector<float> weights, std::size_t index)
      : weights_(std::move(weights)),
        tilts_(weights_.size()),
        scores_(weights_.size()),
        stream_(kCutSeed, index) {}

  float weight(std::size_t row) const { return weights_[row]; }
  const Tilt& tilt(std::size_t row) const { return tilts_[row]; }
  Sum& sum() { return sum_; }

  void add_round(const Features& features, const std::vector<Observation>& rows,
                 const Settings& settings) {
    // Steps cost several times as much to judge, so they are tried less often while they lose.
    constexpr std::size_t kStepEvery = 4;
    constexpr int kDeepenEvery = 5;
    std::vector<int> order;
    std::vector<int> others;
    divide(settings.tree_rows, order, others);
    double size = 0;
    Evidence evidence;
    for (const int row : order) {
      tilts_[row].evaluate(rows[row].place, false, evidence);
      scores_[row] = Scores().add(evidence.scores, weights_[row]);
      size += weights_[row];
    }
    // The first trees are shallow, since a faint departure is lost in the noise of many leaves.
    Growth growth = settings.growth;
    growth.depth = std::min(growth.depth, 2 + static_cast<int>(sum_.size()) / kDeepenEvery);
    const Grown grown = grow(features, scores_, order, size, growth, stream_);
    Round round{grown.tree};
    if (sum_.size() % (steps_ > 0 ? kStepEvery : 3 * kStepEvery) == 0 ||
        sum_.back().edge != Round::kNoEdge) {
      take_steps(step_sums(grown, order, rows), grown, settings.growth, round);
    }
    // As James and Stein would, a predictor moves less where chance explains more of its gain.
    const auto by_chance = static_cast<float>(grown.leaves.size());
    const Values rates =
        round.edge == Round::kNoEdge
            ? Values(settings.rates * grown.gains / (grown.gains + by_chance + 1e-9F))
            : Values::Constant(settings.rates[kPredictors]);
    const Values longest(10, 1, 1, 0);
    for (Node& node : round.tree) node.values = rates * node.values.min(longest).max(-longest);
    for (const Leaf& leaf : grown.leaves) {
      for (std::size_t i = leaf.first; i < leaf.end; ++i)
        round.add(round.tree[leaf.node].values, tilts_[order[i]]);
    }
    for (const int row : others)
      round.add(leaf_of(round.tree, features.row(row)).values, tilts_[row]);
    steps_ += round.edge != Round::kNoEdge ? 1 : 0;
    sum_.push_back(std::move(round));
  }

 private:
  // The rows that the next tree learns from, and the others. If the half has more than `most`, the
  // rounds take evenly spaced ones in turn.
  void divide(int most, std::vector<int>& taken, std::vector<int>& others) const {
    const auto seen = static_cast<std::size_t>(
        std::count_if(weights_.begin(), weights_.end(), [](float weight) { return weight > 0; }));
    const std::size_t turns = std::max<std::size_t>((seen + most - 1) / most, 1);
    others.reserve(weights_.size());
    std::size_t turn = sum_.size() % turns;
    for (std::size_t row = 0; row < weights_.size(); ++row) {
      (weights_[row] > 0 && turn == 0 ? taken : others).push_back(static_cast<int>(row));
      if (weights_[row] > 0) turn = (turn > 0 ? turn : turns) - 1;
    }
  }

  std::vector<StepSums> step_sums(const Grown& grown, const std::vector<int>& order,
                                  const std::vector<Observation>& rows) const {
    std::vector<StepSums> sums;
    Evidence evidence;
    for (const Leaf& leaf : grown.leaves) {
      sums.push_back({Edges::Zero(), Edges::Zero()});
      for (std::size_t i = leaf.first; i < leaf.end; ++i) {
        const int row = order[i];
        tilts_[row].evaluate(rows[row].place, true, evidence);
        sums.back()[0] += evidence.step_scores * weights_[row];
        sums.back()[1] += evidence.step_curvatures * weights_[row];
      }
    }
    return sums;
  }

  std::vector<float> weights_;  // 0 for a row that it does not see
  std::vector<Tilt> tilts_;
  std::vector<Scores> scores_;
  Sum sum_;
  Stream stream_;
  int steps_ = 0;  // the rounds that took steps
};

// What `add(row, sums)` adds up over all rows. The order of the sums is the same on any threads.
template <typename Add>
Eigen::Array4d summed(std::size_t rows, const Runner& run, const Add& add) {
  constexpr std::size_t kRowsInTask = 1024;
  std::vector<Eigen::Array4d> parts((rows + kRowsInTask - 1) / kRowsInTask);
  run(parts.size(), [&](std::size_t part, const Checkpoint&) {
    Eigen::Array4d sums = Eigen::Array4d::Zero();
    const std::size_t end = std::min(rows, (part + 1) * kRowsInTask);
    for (std::size_t row = part * kRowsInTask; row < end; ++row) add(row, sums);
    parts[part] = sums;
  });
  Eigen::Array4d total = Eigen::Array4d::Zero();
  for (const Eigen::Array4d& part : parts) total += part;
  return total;
}

// Gives each row the tilt of the halves that have not seen it, and returns the log-likelihood of
// those. It improves the widening by one step. The observations of one row are split between both
// halves of a pair, and each half is then judged by those of the other.
double judge(const std::vector<Half>& halves, const std::vector<Observation>& rows,
             const Runner& run, Boosted& result) {
  constexpr double kLongestStep = 0.2;
  const float share = 2.0F / static_cast<float>(halves.size());
  result.left_out.resize(rows.size());
  const Eigen::Array4d sums = summed(rows.size(), run, [&](std::size_t row, Eigen::Array4d& total) {
    const Observation& own = rows[row];
    const auto add = [&](Tilt tilt, float weight) {
      Evidence evidence;
      tilt.values[kLogStretch] += static_cast<float>(result.widening);
      tilt.evaluate(own.place, false, evidence);
      total += weight * Eigen::Array4d(evidence.log_likelihood, evidence.scores.slopes[kLogStretch],
                                       evidence.scores.curvatures[kLogStretch], 0);
    };
    result.left_out[row] = {};
    for (const Half& half : halves) {
      const float left = 1 - half.weight(row) / own.weight;
      if (left <= 0) continue;
      result.left_out[row].add(half.tilt(row), left * share);
      if (own.count > 1) add(half.tilt(row), own.weight * left * share);
    }
    if (!(own.count > 1)) add(result.left_out[row], own.weight);
  });
  const double step = std::clamp(sums[1] / (sums[2] + 1), -kLongestStep, kLongestStep);
  result.widening += step;
  return sums[0] + step * sums[1] / 2;
}

// The log of the stretch counts with its widening. After the predictors come the steps.
void scale(Tilt& tilt, int part, float factor) {
  if (part < kPredictors) {
    tilt.values[part] *= factor;
  } else {
    tilt.heights *= factor;
  }
}

// Trees that follow one predictor put noise into the others, and stop short in that one. So each
// part of the tilts is multiplied by what suits the left-out rows, if that is plainly better.
void rescale(const std::vector<Observation>& rows, const Runner& run, Boosted& result) {
  constexpr double kLeastGain = 0.5;
  const Eigen::Array4f factors(0, 0.5F, 1.15F, 1.4F);
  const auto likelihood = [&](std::size_t row, int part, float factor) {
    Evidence evidence;
    Tilt tilt = result.left_out[row];
    scale(tilt, part, factor);
    tilt.evaluate(rows[row].place, false, evidence);
    return rows[row].weight * evidence.log_likelihood;
  };
  double best = summed(rows.size(), run, [&](std::size_t row, Eigen::Array4d& total) {
    total[0] += likelihood(row, 0, 1);
  })[0];
  for (int part = 0; part <= kPredictors; ++part) {
    const Eigen::Array4d all =
        summed(rows.size(), run, [&](std::size_t row, Eigen::Array4d& total) {
          for (int i = 0; i < factors.size(); ++i) total[i] += likelihood(row, part, factors[i]);
        });
    float chosen = 1;
    const double before = best;
    for (int i = 0; i < factors.size(); ++i) {
      if (!(all[i] > std::max(best, before + (factors[i] > 1 ? kLeastGain : 0)))) continue;
      best = all[i];
      chosen = factors[i];
    }
    for (Tilt& tilt : result.left_out) scale(tilt, part, chosen);
    if (part == kLogStretch) result.widening *= chosen;
    for (Sum& sum : result.halves) {
      for (Round& round : sum) {
        if ((round.edge != Round::kNoEdge) != (part == kPredictors)) continue;
        for (Node& node : round.tree) node.values[part % kPredictors] *= chosen;
      }
    }
  }
}

}  // namespace

Boosted boost(const Features& features, const std::vector<Observation>& rows,
              const Settings& settings, const Runner& run, const std::function<void()>& progress) {
  // The halves are judged after so many rounds, and go on for a quarter more than the best so far.
  constexpr int kStride = 5;
  constexpr int kPatience = 10;
  std::vector<Half> halves;
  double size = 0;
  for (const Observation& row : rows) size += row.weight;
  for (int pair = 0; pair < settings.pairs; ++pair) {
    std::vector<float> first = first_shares(rows, pair);
    std::vector<float> second = first;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      second[i] = rows[i].weight * (1 - first[i]);
      first[i] *= rows[i].weight;
    }
    halves.emplace_back(std::move(first), halves.size());
    halves.emplace_back(std::move(second), halves.size());
  }
  Boosted now;
  const double start = judge(halves, rows, run, now);
  Boosted best = now;
  int kept = 0;
  for (int done = kStride; done <= std::min(settings.most_rounds, kept + kept / 4 + kPatience);
       done += kStride) {
    run(halves.size(), [&](std::size_t half, const Checkpoint& checkpoint) {
      for (int i = 0; i < kStride; ++i) {
        checkpoint();
        halves[half].add_round(features, rows, settings);
      }
    });
    now.gain = judge(halves, rows, run, now) - start;
    if (now.gain > best.gain + settings.least_progress * size * (done - kept)) {
      best.widening = now.widening;
      best.gain = now.gain;
      best.left_out.swap(now.left_out);
      kept = done;
    }
    progress();
  }
  for (Tilt& tilt : best.left_out) tilt.values[kLogStretch] += static_cast<float>(best.widening);
  for (Half& half : halves) {
    half.sum().resize(kept);
    best.halves.push_back(std::move(half.sum()));
  }
  // A row of many observations is not left out by any half.
  const auto is_single = [](const Observation& row) { return !(row.count > 1); };
  if (kept > 0 && std::all_of(rows.begin(), rows.end(), is_single)) rescale(rows, run, best);
  return best;
}

}  // namespace sdist::boosting
