// How the rows of a sample were drawn, and what that does to the variance of a sum over them.
#ifndef SDIST_CORE_DATA_DESIGN_H
#define SDIST_CORE_DATA_DESIGN_H

#include <numeric>
#include <optional>
#include <vector>

#include "core/data/sample.h"

namespace sdist {

// The sums of the weights of some rows, and of their squares.
struct Weighed {
  double weight = 0;
  double square = 0;

  Weighed& operator+=(const Weighed& other) {
    weight += other.weight;
    square += other.square;
    return *this;
  }
  // The factor by which unequal weights raise a variance.
  double inflation() const { return weight > 0 ? square / weight : 1; }
  // Kish's: that of a plain sample which would say as much.
  double size() const { return weight / inflation(); }
};

inline Weighed weighed(const Sample& sample) {
  Weighed all;
  sample.each_row([&](const Row& row) {
    all += {row.count * row.weight, row.count * row.weight * row.weight};
  });
  return all;
}

// None if some values are censored, or entered late.
inline std::optional<double> exact_mean(const Sample& sample) {
  if (!sample.intervals.empty() || !sample.entering.empty()) return std::nullopt;
  return std::inner_product(sample.x.begin(), sample.x.end(), sample.weight.begin(), 0.0) /
         sample.total;
}

// The variance of the share below a cut over that of independent rows with the same weights, as a
// mean over ten cuts. It is at least 1, since strata do not make a sample show more of its tails.
double design_effect(const Sample& sample);

// The centred totals of the ranks in each cluster.
std::vector<double> rank_totals(const Sample& sample);

// The number of independent rows that the rows on one value are worth. Copies within a cluster, or
// a value that is the habit of a few clusters, are no sign of a tie in the population.
class TieCounter {
 public:
  explicit TieCounter(const Sample& sample);
  double operator()(const Row* first, const Row* end);

 private:
  const Design& design_;
  std::vector<double> sizes_;
  std::vector<double> counts_;
  Weighed all_;
};

}  // namespace sdist

#endif
