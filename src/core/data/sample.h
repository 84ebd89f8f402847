// Data as the estimators see them: sorted distinct values with counts and target probabilities.
#ifndef SDIST_CORE_DATA_SAMPLE_H
#define SDIST_CORE_DATA_SAMPLE_H

#include <cstddef>
#include <optional>
#include <vector>

#include "core/numerics/constants.h"

namespace sdist {

// Observations known only to lie in (x[left], x[right]].
struct Interval {
  static constexpr std::ptrdiff_t kOpen = -1;
  std::ptrdiff_t left;
  std::ptrdiff_t right;
  double weight;
};

// Rows of the data that are alike in every way. Only sampling weights, delayed entry and clusters
// need them. They are in the order of their kinds.
struct Row {
  std::size_t kind;      // an index into x, or past those into the intervals
  std::ptrdiff_t entry;  // the index of the x from which it was watched, or Interval::kOpen
  double weight;         // of each
  double count;
  std::size_t cluster = 0;
};

// For the draws of a sample that is set against others with the same clusters. What no cluster
// decides comes from a stream of its own, and varies by this share of the usual deviations.
struct Pairing {
  double unshared;
  std::size_t stream;
};

// Clusters are drawn independently within strata. A series has its blocks as clusters.
struct Design {
  std::vector<std::size_t> stratum;  // of each cluster; empty if the rows are independent
  double effect = 1;                 // the factor by which the clusters raise a variance
  double freedom = kInf;             // of the estimate of that variance
  std::optional<Pairing> pairing;
  // A survey may give its variance itself. Each row is then a cluster, and has a `key`. The weight
  // of all the rows of a key varies, in proportion, by its `loadings` times independent normal
  // numbers. `psu` has the true cluster of each, if there are any.
  std::vector<std::size_t> key;
  std::vector<std::vector<double>> loadings;
  std::vector<std::size_t> psu;

  bool dependent() const { return !stratum.empty(); }
  bool loaded() const { return !loadings.empty(); }
  std::size_t true_cluster(std::size_t cluster) const {
    return psu.empty() ? cluster : psu[cluster];
  }
};

struct Sample {
  std::vector<double> x;       // ascending: exact values and the ends of intervals
  std::vector<double> weight;  // exact observations at each x
  std::vector<Interval> intervals;
  std::vector<Row> rows;
  Design design;
  std::vector<double> entering;  // the weight that enters at each x; empty without delayed entry
  // What F should be just below and at each x. They need not come from the counts.
  std::vector<double> lower;
  std::vector<double> upper;
  double total = 0;
  double floor = 0;    // the lower end of the support must not lie above this
  double ceiling = 0;  // nor the upper end below this
  bool binned = false;
  // Whether the targets are those of F given a value above the first x, as under delayed entry.
  bool conditional = false;
  bool converged = true;  // whether the iteration behind the targets did

  // Whether the points and their weights are all that the likelihood has to read.
  bool plain() const { return intervals.empty() && entering.empty(); }

  std::size_t size() const { return x.size(); }
  double limit(Side side) const { return side == kLow ? floor : ceiling; }
  double target(std::size_t i) const { return (lower[i] + upper[i]) / 2; }
  double jump(std::size_t i) const { return upper[i] - lower[i]; }
  // Linear between the targets, and constant beyond them.
  double quantile(double p) const;
  // The index of the first point that is not below the value.
  std::size_t index_of(double value) const;

  // Where the sample keeps no rows, each exact value and then each interval is one, of weight 1.
  template <typename Visit>
  void each_row(const Visit& visit) const {
    for (const Row& row : rows) visit(row);
    for (std::size_t i = 0; i < size() + intervals.size() && rows.empty(); ++i) {
      visit(Row{i, Interval::kOpen, 1, i < size() ? weight[i] : intervals[i - size()].weight});
    }
  }

  // What resampling draws from: the count of each row.
  std::vector<double> counts() const;
  std::size_t distinct() const;
};

// Fills in the floor and the ceiling from x and the counts.
void find_limits(Sample& sample);

// Fills in the total, those limits and the targets from x and the counts. Unless the sample is
// plain, the targets are Turnbull's nonparametric estimate.
void complete(Sample& sample);

// From values in any order.
Sample tabulate(std::vector<double> values);

// The same points with other counts, as `Sample::counts` lays them out.
Sample recounted(const Sample& sample, const std::vector<double>& counts);

// Leaves out what has a count of 0. Bins keep their edges, and delayed entries their points.
Sample compacted(const Sample& sample);

// A sample without intervals that carries the same targets, weighted by the mass at each point.
Sample as_curve(const Sample& sample);

// About `size` points that stand for the rest. Points near both ends stand for themselves.
Sample thinned(const Sample& sample, std::size_t size);

}  // namespace sdist

#endif
