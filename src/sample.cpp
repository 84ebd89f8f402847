// Bindings for what the data say by themselves.
#include <Rcpp/Lightest>

#include <algorithm>
#include <numeric>
#include <vector>

#include "convert.h"
#include "core/data/bins.h"

// The points, the nonparametric estimate of F just below and at each, and whether it converged; or
// the same of the bins.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_curve(const Rcpp::List& data, bool bins) {
  const sdist::Sample sample =
      bins ? sdist::bin_edges(sdist::to_sample(data)) : sdist::to_sample(data);
  return {sample.x, sample.lower, sample.upper, {sample.converged ? 1.0 : 0.0}};
}

// The distinct values, sorted by the indices `order`, and the sum of the weights of each. No
// weights mean 1, and with no order the values are sorted here.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tabulate(const Rcpp::NumericVector& values, Rcpp::IntegerVector order,
                        const Rcpp::NumericVector& weights) {
  if (order.size() < values.size()) {
    order = Rcpp::IntegerVector(values.size());
    std::iota(order.begin(), order.end(), 1);
    std::stable_sort(order.begin(), order.end(),
                     [in = values.begin()](int a, int b) { return in[a - 1] < in[b - 1]; });
  }
  Rcpp::NumericVector x = sdist::unwritten_vector(order.size());
  Rcpp::NumericVector weight = sdist::unwritten_vector(order.size());
  const double* in = values.begin();
  const double* given = weights.size() == 0 ? nullptr : weights.begin();
  double* points = x.begin();
  double* sums = weight.begin();
  std::transform(order.begin(), order.end(), points, [in](int index) { return in[index - 1]; });
  R_xlen_t distinct = 0;
  const double* next = points;
  for (const int index : order) {
    const double value = *next++;
    if (distinct == 0 || value != points[distinct - 1]) {
      points[distinct] = value;
      sums[distinct++] = 0;
    }
    sums[distinct - 1] += given == nullptr ? 1 : given[index - 1];
  }
  if (distinct == order.size()) return Rcpp::List::create(x, weight);
  return Rcpp::List::create(Rcpp::NumericVector(points, points + distinct),
                            Rcpp::NumericVector(sums, sums + distinct));
}
