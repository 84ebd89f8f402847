#include "core/boosting/halves.h"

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

// The steps in the leaves at the edge where they gain most, if that beats a shift and a stretch.
void take_steps(const std::vector<StepSums>& sums, const Grown& grown, const Growth& growth,
                Round& round) {
  // The information in a row on a step, at an edge with a seventh of the probability beyond it.
  constexpr float kStepInformation = 0.125F;
  const float ridge = kStepInformation * static_cast<float>(growth.ridge);
  Edges gains = Edges::Zero();
  for (const auto& [scores, curvatures] : sums) gains += scores.square() / (curvatures + ridge);
  int edge = 0;
  if (!(gains.maxCoeff(&edge) > grown.gains[0] + grown.gains[1])) return;
  round.edge = edge;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    round.tree[grown.leaves[i].node].values = {sums[i][0][edge] / (sums[i][1][edge] + ridge), 0};
  }
}

class Half {
 public:
  Half(std::vector<float> weights, std::size_t index)
      : weights_(std::move(weights)), tilts_(weights_.size()), stream_(kCutSeed, index) {
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      if (weights_[i] > 0) seen_.push_back(static_cast<int>(i));
      size_ += weights_[i];
    }
  }

  float weight(std::size_t row) const { return weights_[row]; }
  const Tilt& tilt(std::size_t row) const { return tilts_[row]; }
  Sum& sum() { return sum_; }

  void add_round(const Features& features, const std::vector<Observation>& rows,
                 const Settings& settings) {
    // Steps cost several times as much to judge, so they are tried less often while they lose.
    constexpr std::size_t kStepEvery = 4;
    std::vector<Scores> scores(rows.size());
    Evidence evidence;
    for (const int row : seen_) {
      tilts_[row].evaluate(rows[row].place, false, evidence);
      scores[row] = evidence.scores * weights_[row];
    }
    std::vector<int> order = seen_;
    const Grown grown = grow(features, scores, order, size_, settings.growth, stream_);
    Round round{grown.tree};
    if (sum_.size() % kStepEvery == 0 || sum_.back().edge != Round::kNoEdge) {
      take_steps(step_sums(grown, order, rows), grown, settings.growth, round);
    }
    for (Node& node : round.tree) {
      node.values[0] *= static_cast<float>(settings.rate);
      node.values[1] =
          std::clamp(node.values[1], -1.0F, 1.0F) * static_cast<float>(settings.stretch_rate);
    }
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Node& leaf = leaf_of(round.tree, features.row(row));
      round.add({leaf.values[0], leaf.values[1]}, tilts_[row]);
    }
    sum_.push_back(std::move(round));
  }

 private:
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
  std::vector<int> seen_;
  std::vector<Tilt> tilts_;
  Sum sum_;
  Stream stream_;
  double size_ = 0;
};

// Gives each row the tilt of the halves that have not seen it, and returns the log-likelihood of
// those. It improves the widening by one step. The observations of one row are split between both
// halves of a pair, and each half is then judged by those of the other.
double judge(const std::vector<Half>& halves, const std::vector<Observation>& rows,
             Boosted& result) {
  constexpr double kLongestStep = 0.2;
  Evidence evidence;
  Eigen::Array3d sums = Eigen::Array3d::Zero();
  const auto add = [&](Tilt tilt, std::size_t row, float weight) {
    tilt.log_stretch += static_cast<float>(result.widening);
    tilt.evaluate(rows[row].place, false, evidence);
    sums +=
        weight * Eigen::Array3d(evidence.log_likelihood, evidence.scores[1], evidence.scores[3]);
  };
  const float share = 2.0F / static_cast<float>(halves.size());
  result.left_out.assign(rows.size(), {});
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Observation& own = rows[row];
    for (const Half& half : halves) {
      const float left = 1 - half.weight(row) / own.weight;
      if (left <= 0) continue;
      result.left_out[row].add(half.tilt(row), left * share);
      if (own.count > 1) add(half.tilt(row), row, own.weight * left * share);
    }
    if (!(own.count > 1)) add(result.left_out[row], row, own.weight);
  }
  const double step = std::clamp(sums[1] / (sums[2] + 1), -kLongestStep, kLongestStep);
  result.widening += step;
  for (Tilt& tilt : result.left_out) tilt.log_stretch += static_cast<float>(result.widening);
  return sums[0] + step * sums[1] / 2;
}

}  // namespace

Boosted boost(const Features& features, const std::vector<Observation>& rows,
              const Settings& settings, const Runner& run) {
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
  const double start = judge(halves, rows, now);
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
    now.gain = judge(halves, rows, now) - start;
    if (now.gain > best.gain + settings.least_progress * size * (done - kept)) {
      best = now;
      kept = done;
    }
  }
  for (Half& half : halves) {
    half.sum().resize(kept);
    best.halves.push_back(std::move(half.sum()));
  }
  return best;
}

}  // namespace sdist::boosting
