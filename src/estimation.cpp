// Bindings for fits and distances.
#include <Rcpp/Lightest>

#include <string>
#include <vector>

#include "convert.h"
#include "core/refinement/refined.h"
#include "core/search/comparison.h"
#include "threads.h"

using sdist::Doubles;

// An estimate for each pair of a sample and a spec.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_fit(const Rcpp::List& jobs, int threads) {
  struct Job {
    sdist::Sample sample;
    const sdist::Method* method;
    sdist::Settings settings;
  };
  std::vector<Job> all;
  bool refined = false;
  for (const Rcpp::List job : jobs) {
    const Rcpp::List spec = job[1];
    all.push_back(
        {sdist::to_sample(job[0]), &sdist::to_method(spec, "method"), sdist::to_settings(spec)});
    refined = refined || all.back().settings.refine;
  }
  sdist::Estimates result(all.size(), refined);
  sdist::run_tasks(
      all.size(), threads, [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
        result.set(i,
                   sdist::refined_fit(all[i].sample, *all[i].method, all[i].settings, checkpoint));
      });
  return result.wrap();
}

// [[Rcpp::export(rng = false)]]
double cpp_statistic(const Rcpp::List& data, const std::string& statistic,
                     const std::vector<double>& theta, double F0,
                     const std::vector<double>& bounds) {
  return sdist::test_statistic(sdist::to_sample(data), sdist::find_method(statistic),
                               sdist::to_parameters(theta.data(), F0), {bounds[0], bounds[1]});
}

// The distances of any distribution, given the log odds of its F at the points of the data, and its
// jumps there unless it has none.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_distances(const Rcpp::List& data, const Rcpp::NumericVector& log_odds,
                                  const Rcpp::NumericVector& jumps,
                                  const std::vector<std::string>& names, int threads) {
  const sdist::Comparison comparison(sdist::to_sample(data), log_odds.begin(),
                                     jumps.size() == 0 ? nullptr : jumps.begin());
  Doubles result(names.size());
  sdist::run_tasks(names.size(), threads,
                   [&](std::size_t i, std::size_t, const sdist::Checkpoint&) {
                     result[i] = comparison.distance(*sdist::find_method(names[i]).objective);
                   });
  return result;
}
