// The negative log-likelihood of exact and censored observations.
#include "core/objectives/likelihood.h"

#include <cmath>
#include <vector>

#include "core/numerics/simd.h"

namespace sdist {
namespace {

LogTerm interval_term(const Model& model, const std::vector<Point>& points, std::ptrdiff_t left,
                      std::ptrdiff_t right) {
  const std::vector<double>& x = model.sample().x;
  const bool closed = left != Interval::kOpen && right != Interval::kOpen;
  return log_probability(model.candidate().shape, model.chain(),
                         left == Interval::kOpen ? lower_end_point() : points[left],
                         right == Interval::kOpen ? upper_end_point() : points[right],
                         closed ? model.candidate().alpha * (x[right] - x[left]) : kInf);
}

// Under delayed entry each subject counts given that it lasted until it entered.
void add_subjects(const Model& model, const std::vector<Point>& points, Accumulator& sum) {
  const Sample& sample = model.sample();
  for (const Row& row : sample.rows) {
    if (row.count == 0) continue;
    LogTerm term{};
    if (row.kind < sample.size()) {
      term = log_density(model.candidate().shape, model.chain(), points[row.kind]);
      term.value += std::log(model.candidate().alpha);
    } else {
      const Interval& interval = sample.intervals[row.kind - sample.size()];
      term = interval_term(model, points, interval.left, interval.right);
    }
    const LogTerm lasted = interval_term(model, points, row.entry, Interval::kOpen);
    sum.add_log(row.count * row.weight, term.value - lasted.value, term.score - lasted.score);
  }
}

void add_exact(const Model& model, const Block& block, Local& result) {
  const Shape shape = model.candidate().shape;
  const Chain& chain = model.chain();
  const double log_alpha = std::log(model.candidate().alpha);
  const double* weights = &model.sample().weight[block.first];
  Block::Array complement;
  Block::Array log_gap;
  for (std::size_t i = 0; i < block.size; ++i) complement[i] = -shape.k * block.w[i];
  simd::active().expm1(complement.data(), complement.data(), block.size);
  for (std::size_t i = 0; i < block.size; ++i) complement[i] = -complement[i];
  simd::active().log(complement.data(), log_gap.data(), block.size);
  Accumulator sum;
  for (std::size_t i = 0; i < block.size; ++i) {
    if (weights[i] == 0) continue;
    const Point point = block.point(i);
    const LogTerm term = log_density(shape, chain, point, complement[i], log_gap[i]);
    sum.add_log(weights[i], term.value + log_alpha, term.score);
    if (term.cliff > 0) sum.add(0, 0, weights[i] * term.cliff, point.slope);
  }
  // Next to the lower end the curvature in log F is g (1 - g), of which the score shows g^2.
  if (block.first == 0 && model.candidate().from_end[kLow] && shape.g > 0 && shape.g < 0.5) {
    sum.add(0, 0, weights[0] * shape.g * (1 - 2 * shape.g), block.w[0] * block.slope[0]);
  }
  sum.flush(result);
}

bool plain_likelihood(const Model& model, Local& result) { return likelihood(model, result, {}); }

}  // namespace

bool likelihood(const Model& model, Local& result, const std::function<void(const Block&)>& visit) {
  const Sample& sample = model.sample();
  const bool delayed = !sample.entering.empty();
  result.reset(kCoordinates);
  result.scale = log_sum_scale(sample.total);
  std::vector<Point> points;
  const bool evaluated = model.for_each_block([&](const Block& block) {
    if (visit) visit(block);
    for (std::size_t i = 0; i < block.size && !sample.plain(); ++i) {
      points.push_back(block.point(i));
    }
    if (!delayed) add_exact(model, block, result);
  });
  if (!evaluated) return false;
  Accumulator sum;
  if (delayed) add_subjects(model, points, sum);
  for (const auto& [left, right, weight] : sample.intervals) {
    if (weight == 0 || delayed) continue;
    const LogTerm term = interval_term(model, points, left, right);
    sum.add_log(weight, term.value, term.score);
  }
  sum.flush(result);
  return true;
}

const Objective kLikelihood{plain_likelihood, nullptr, true, false, &kCramerVonMises};

}  // namespace sdist
