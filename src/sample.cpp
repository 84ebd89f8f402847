// Bindings for what the data say by themselves.
#include <Rcpp/Lightest>

#include <algorithm>
#include <numeric>
#include <vector>

#include "convert.h"
#include "core/data/bins.h"
#include "core/refinement/refined.h"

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

// The largest step that all the exact values lie on, or 0.
// [[Rcpp::export(rng = false)]]
double cpp_step(const Rcpp::List& data) {
  return sdist::find_step(sdist::distinct_values(sdist::to_sample(data, false)), 0);
}

// The fields of a `Recording`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_recording(const Rcpp::List& data) {
  const sdist::Recording found = sdist::find_recording(sdist::to_sample(data, false));
  return Rcpp::List::create(Rcpp::Named("step") = found.step, Rcpp::Named("whole") = found.whole,
                            Rcpp::Named("counts") = found.counts);
}

// For each point and then each interval: the value that it was meant as, or NA if it is censored;
// the stretch that it stands for; and the value above which a row that entered there could be seen.
// Then come the places of the point masses, and their shares.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_records(const Rcpp::List& data, const Rcpp::List& spec) {
  const sdist::Sample sample = sdist::to_sample(data);
  const sdist::Records records(sample, sdist::reading_of(sdist::to_settings(spec)));
  std::vector<std::vector<double>> result(6);
  for (std::size_t kind = 0; kind < sample.size() + sample.intervals.size(); ++kind) {
    const sdist::Record record = records.record(kind);
    const bool point = kind < sample.size();
    result[0].push_back(point ? records.meaning(kind).x : record.heaped ? record.to : NA_REAL);
    result[1].push_back(record.from);
    result[2].push_back(record.last());
    result[3].push_back(point ? records.cut(kind, sdist::kHigh) : NA_REAL);
  }
  for (const sdist::PointMass& point : records.masses()) {
    result[4].push_back(point.at);
    result[5].push_back(point.mass);
  }
  return result;
}

// The size of a plain sample that would say as much, and the effect of the clusters in that.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_size(const Rcpp::List& data) {
  const sdist::Sample sample = sdist::to_sample(data, data.containsElementNamed("design"));
  const double effect = sample.design.dependent() ? sdist::design_effect(sample) : 1;
  return {sdist::weighed(sample).size() / effect, effect};
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_rank_totals(const Rcpp::List& data) {
  return sdist::rank_totals(sdist::to_sample(data));
}
