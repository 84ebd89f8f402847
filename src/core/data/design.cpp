#include "core/data/design.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/data/totals.h"
#include "core/numerics/stream.h"

namespace sdist {
namespace {

using Eigen::Index;

// The share of a row that lies at or below the point, less that of the rows it could have been.
double score(const Sample& sample, const Row& row, std::size_t cut) {
  const double level = sample.upper[cut];
  const auto share = [&](std::ptrdiff_t left, std::ptrdiff_t right) {
    const double from = left == Interval::kOpen ? 0 : sample.upper[left];
    const double to = right == Interval::kOpen ? 1 : sample.upper[right];
    return to > from ? std::clamp((level - from) / (to - from), 0.0, 1.0) : level >= to ? 1.0 : 0;
  };
  const double usual = share(row.entry, Interval::kOpen);
  if (row.kind < sample.size()) return (row.kind <= cut ? 1 : 0) - usual;
  const Interval& interval = sample.intervals[row.kind - sample.size()];
  return share(interval.left, interval.right) - usual;
}

// The points at which F is nearest to the middles of ten equal parts, and is neither 0 nor 1.
std::vector<std::size_t> cuts_of(const Sample& sample) {
  constexpr int kParts = 10;
  const auto begin = sample.upper.begin();
  const auto first = std::upper_bound(begin, sample.upper.end(), 1e-9);
  const auto end = std::lower_bound(first, sample.upper.end(), 1 - 1e-9);
  std::vector<std::size_t> cuts;
  for (int i = 0; i < kParts && first < end; ++i) {
    cuts.push_back(std::lower_bound(first, end - 1, (i + 0.5) / kParts - 1e-9) - begin);
  }
  return cuts;
}

}  // namespace

Totals::Totals(const Design& design, Index width, std::size_t most) : design_(design) {
  if (design.loaded()) {
    group_.assign(design.key.begin(), design.key.end());
    factors_ = {1};
    groups_.setZero(width, static_cast<Index>(design.loadings.size()));
    strata_.setZero(width, 1);
    return;
  }
  const std::size_t count = design.stratum.size();
  sizes_.assign(*std::max_element(design.stratum.begin(), design.stratum.end()) + 1, 0);
  for (const std::size_t stratum : design.stratum) ++sizes_[stratum];
  groups_ = Eigen::MatrixXd::Zero(width, static_cast<Index>(std::min(count, most)));
  strata_ = Eigen::MatrixXd::Zero(width, static_cast<Index>(sizes_.size()));
  Stream stream(0, 0);
  for (std::size_t i = 0; i < count; ++i) {
    const double drawn = count <= most ? static_cast<double>(i) : stream.uniform() * most;
    group_.push_back(static_cast<Index>(drawn));
  }
  for (const double size : sizes_) factors_.push_back(size > 1 ? std::sqrt(size / (size - 1)) : 0);
}

Eigen::MatrixXd Totals::centred() const {
  if (design_.loaded()) {
    const auto size = static_cast<Index>(design_.loadings[0].size());
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(groups_.rows(), size);
    for (Index key = 0; key < groups_.cols(); ++key) {
      for (Index j = 0; j < size; ++j) result.col(j) += design_.loadings[key][j] * groups_.col(key);
    }
    return result;
  }
  Eigen::MatrixXd result = groups_;
  for (std::size_t i = 0; i < group_.size(); ++i) {
    const std::size_t stratum = design_.stratum[i];
    result.col(group_[i]) -=
        factors_[stratum] / sizes_[stratum] * strata_.col(static_cast<Index>(stratum));
  }
  return result;
}

double design_effect(const Sample& sample) {
  const std::vector<std::size_t> cuts = cuts_of(sample);
  if (!sample.design.dependent() || cuts.empty()) return 1;
  const auto width = static_cast<Index>(cuts.size());
  Totals totals(sample.design, width);
  Eigen::VectorXd alone = Eigen::VectorXd::Zero(width);
  for (const Row& row : sample.rows) {
    for (Index j = 0; j < width; ++j) {
      const double own = row.weight * score(sample, row, cuts[j]);
      totals.add(row.cluster, j, row.count * own);
      alone[j] += row.count * own * own;
    }
  }
  const Eigen::ArrayXd together = totals.centred().rowwise().squaredNorm();
  const double effect = (together / alone.array().max(kSmallestNormal)).mean();
  return std::max(effect * (1 - 1 / sample.total), 1.0);
}

std::vector<double> rank_totals(const Sample& sample) {
  const std::vector<std::size_t> cuts = cuts_of(sample);
  Totals totals(sample.design, 1);
  for (const Row& row : sample.rows) {
    for (const std::size_t cut : cuts) {
      totals.add(row.cluster, 0, row.count * row.weight * score(sample, row, cut));
    }
  }
  const Eigen::MatrixXd centred = totals.centred();
  return {centred.data(), centred.data() + centred.size()};
}

TieCounter::TieCounter(const Sample& sample)
    : design_(sample.design), sizes_(design_.stratum.size(), 0), counts_(sizes_) {
  for (const Row& row : sample.rows) sizes_[design_.true_cluster(row.cluster)] += row.count;
  for (const double size : sizes_) all_ += {size, size * size};
}

double TieCounter::operator()(const Row* first, const Row* end) {
  double rows = 0;
  for (const Row* row = first; row != end; ++row) {
    counts_[design_.true_cluster(row->cluster)] += row->count;
    rows += row->count;
  }
  const double share = rows / all_.weight;
  double squares = share * share * all_.square;
  for (const Row* row = first; row != end; ++row) {
    const std::size_t cluster = design_.true_cluster(row->cluster);
    const double count = std::exchange(counts_[cluster], 0);
    squares += count * (count - 2 * share * sizes_[cluster]);
  }
  const double effect = share < 1 ? squares / (rows * (1 - share)) : 1;
  return std::min(rows, std::max(std::round(rows / std::max(effect, 1.0)), 1.0));
}

}  // namespace sdist
