// Bindings for the draws of the automatic fit.
#include <Rcpp/Lightest>

#include <vector>

#include "convert.h"
#include "core/draws/coefficients.h"
#include "core/draws/limits.h"
#include "threads.h"

using sdist::Doubles;
using sdist::Question;

// For each job, which has its questions as a third element: the limits of each quantity at `tails`,
// or with no tails all its draws. `meanwhile` is NULL, or a function for run_tasks() to call.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_drawn_values(const Rcpp::List& jobs, int count,
                                                  const std::vector<double>& tails, SEXP meanwhile,
                                                  int threads) {
  std::vector<sdist::DrawJob> all;
  std::vector<std::vector<Question>> questions;
  for (const Rcpp::List job : jobs) {
    all.emplace_back(job);
    questions.push_back(sdist::to_questions(job[2]));
  }
  std::vector<Doubles> result(all.size());
  std::function<void()> aside;
  if (!Rf_isNull(meanwhile)) aside = [call = Rcpp::Function(meanwhile)] { call(); };
  sdist::run_tasks(
      all.size(), threads,
      [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
        result[i] = sdist::answer(all[i].draws(checkpoint), questions[i], count, tails);
      },
      aside);
  return result;
}

// The limits of each column.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_limits(const std::vector<double>& values, int count,
                               const std::vector<double>& tails) {
  return sdist::limits_of(values, count, tails);
}

// The laws themselves, as estimates.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_drawn_laws(const Rcpp::List& list, int count) {
  const sdist::DrawJob job(list);
  const sdist::Checkpoint checkpoint = sdist::interrupt_checkpoint();
  return sdist::wrap_laws(job.draws(checkpoint), count, job.estimate.parameters);
}

// The coefficients of each draw in turn.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_drawn_coefficients(const Rcpp::List& list, int count) {
  const sdist::DrawJob job(list);
  Doubles result;
  for (const sdist::Parameters& p :
       sdist::draw_coefficients(job.sample, job.settings, job.estimate.parameters, count,
                                sdist::interrupt_checkpoint())) {
    result.insert(result.end(), {p.g, p.h, p.gamma, p.alpha, p.x0});
  }
  return result;
}
