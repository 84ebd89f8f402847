// The paper's four distances between the fitted and the empirical distribution function.
#include <algorithm>
#include <cmath>

#include "core/objectives/accumulator.h"
#include "core/solvers/minimax_step.h"

namespace sdist {
namespace {

// The weight of the root mean square error beside the largest one. It chooses among equal minima,
// and is too light to move a sharp one.
constexpr double kTieBreak = 1e-5;
// Past this many points, only the worst of each run of neighbours is kept for the solver.
constexpr std::size_t kMostBands = 4096;

// The Cramer-von Mises sum. A jump in the targets adds a constant that no fit can remove.
class Squares {
 public:
  explicit Squares(Local& result) : result_(result) { result.reset(kCoordinates); }

  void add(const Sample& sample, const Block& block, const Block::Array& z) {
    Accumulator sum;
    double jumps = 0;
    for (std::size_t i = 0; i < block.size; ++i) {
      const std::size_t at = block.first + i;
      const double weight = sample.weight[at];
      const double error = z[i] - sample.target(at);
      const double jump = sample.jump(at);
      const double rate = -z[i] * block.w[i];
      sum.add(weight * error * error, 2 * weight * error * rate, 2 * weight * rate * rate,
              block.slope[i]);
      jumps += weight * jump * jump;
    }
    sum.flush(result_);
    jumps_ += jumps / 12;
  }

  void finish(const Sample& sample) {
    // An exact fit has no scale of its own; errors in F under 1e-9 are beyond the grid.
    result_.scale =
        std::abs(result_.value) + std::min(jumps_, 1 / sample.total) + 1e-12 * sample.total;
    result_.value += jumps_;
  }

 private:
  Local& result_;
  double jumps_ = 0;
};

bool cramer_von_mises(const Model& model, Local& result) {
  Squares squares(result);
  if (!model.for_each_block(
          [&](const Block& block) { squares.add(model.sample(), block, block.probabilities()); })) {
    return false;
  }
  squares.finish(model.sample());
  return true;
}

// The same sum, with the errors measured from their mean.
bool watson(const Model& model, Local& result) {
  const Sample& sample = model.sample();
  Squares squares(result);
  double weights = 0;
  double error = 0;
  Gradient slope = Gradient::Zero();
  const bool evaluated = model.for_each_block([&](const Block& block) {
    const Block::Array z = block.probabilities();
    squares.add(sample, block, z);
    for (std::size_t i = 0; i < block.size; ++i) {
      const double weight = sample.weight[block.first + i];
      weights += weight;
      error += weight * (z[i] - sample.target(block.first + i));
      slope -= (weight * z[i] * block.w[i]) * block.slope[i];
    }
  });
  result.value -= error * error / weights;
  result.gradient -= (2 * error / weights) * slope;
  result.hessian -= (2 / weights) * slope * slope.transpose();
  squares.finish(sample);
  return evaluated;
}

void keep_worst(std::vector<Band<kCoordinates>>& bands, std::size_t run, std::size_t at,
                const Band<kCoordinates>& band) {
  if (at % run == 0) {
    bands.insert(bands.end(), 2, band);
    return;
  }
  Band<kCoordinates>& most_over = bands[bands.size() - 2];
  Band<kCoordinates>& most_under = bands.back();
  if (band.over > most_over.over) most_over = band;
  if (band.under > most_under.under) most_under = band;
}

template <bool kSummed>
bool supremum(const Model& model, Errors& result) {
  const Sample& sample = model.sample();
  const std::size_t run = 1 + (sample.size() - 1) / kMostBands;
  Squares squares(result.tie_break);
  result.summed = kSummed;
  result.bands.resize(run == 1 ? sample.size() : 0);
  double over = 0;
  double under = 0;
  const bool evaluated = model.for_each_block([&](const Block& block) {
    const Block::Array z = block.probabilities();
    squares.add(sample, block, z);
    for (std::size_t i = 0; i < block.size; ++i) {
      const std::size_t at = block.first + i;
      const Band<kCoordinates> band{(-z[i] * block.w[i]) * block.slope[i], z[i] - sample.lower[at],
                                    sample.upper[at] - z[i]};
      over = std::max(over, band.over);
      under = std::max(under, band.under);
      if (run == 1) {
        result.bands[at] = band;
      } else {
        keep_worst(result.bands, run, at, band);
      }
    }
  });
  result.over = over;
  result.under = under;
  squares.finish(sample);
  Local& smooth = result.tie_break;
  const double sum = smooth.value + kSmallestNormal;
  smooth.value = kTieBreak * std::sqrt(sum / sample.total);
  smooth.gradient *= smooth.value / (2 * sum);
  smooth.hessian *= smooth.value / (2 * sum);
  return evaluated;
}

double squared_jumps(const Sample& sample) {
  double sum = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    sum += sample.weight[i] * sample.jump(i) * sample.jump(i);
  }
  return sum / 12;
}

template <bool kSummed>
double largest_jump(const Sample& sample) {
  double largest = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) largest = std::max(largest, sample.jump(i));
  return kSummed ? largest : largest / 2;
}

}  // namespace

const Objective kCramerVonMises{cramer_von_mises, nullptr,      false, false,
                                &kCramerVonMises, squared_jumps};
const Objective kWatson{watson, nullptr, false, true, &kCramerVonMises, squared_jumps};
const Objective kKolmogorovSmirnov{nullptr, supremum<false>,  false,
                                   false,   &kCramerVonMises, largest_jump<false>};
const Objective kKuiper{nullptr, supremum<true>, false, true, &kCramerVonMises, largest_jump<true>};

}  // namespace sdist
