// Bindings for the draws of the automatic fit.
#include <Rcpp/Lightest>

#include <string>
#include <vector>

#include "convert.h"
#include "core/draws/coefficients.h"
#include "core/draws/limits.h"
#include "threads.h"

using sdist::Doubles;
using sdist::Question;

namespace {

// From R's `draw_job()`.
struct Job {
  explicit Job(const Rcpp::List& job)
      : sample(sdist::to_sample(job[0])),
        settings(sdist::to_settings(job[1])),
        estimate(sdist::to_estimate(job[1], settings)) {}

  sdist::Sample sample;
  sdist::Settings settings;
  sdist::Estimate estimate;
};

// Probabilities are those of exceeding a value.
std::vector<Question> to_questions(const Rcpp::List& list) {
  const auto kinds = Rcpp::as<std::vector<std::string>>(list.names());
  std::vector<Question> questions;
  for (R_xlen_t i = 0; i < list.size(); ++i) {
    questions.push_back({{kinds[i][0], {kinds[i] != "p"}}, Rcpp::as<Doubles>(list[i])});
  }
  return questions;
}

}  // namespace

// For each job, which has its questions as a third element: the limits of each quantity at `tails`,
// or with no tails all its draws.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_drawn_values(const Rcpp::List& jobs, int count,
                                                  const std::vector<double>& tails, int threads) {
  std::vector<Job> all;
  std::vector<std::vector<Question>> questions;
  for (const Rcpp::List job : jobs) {
    all.emplace_back(job);
    questions.push_back(to_questions(job[2]));
  }
  std::vector<Doubles> result(all.size());
  sdist::run_tasks(
      all.size(), threads, [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
        const auto& [sample, settings, estimate] = all[i];
        result[i] = sdist::answer(sdist::draws_of(sample, settings, estimate, checkpoint),
                                  questions[i], count, tails);
      });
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
  const Job job(list);
  sdist::Estimates result(count, true);
  const sdist::Checkpoint checkpoint = sdist::interrupt_checkpoint();
  const sdist::Draws draws = sdist::draws_of(job.sample, job.settings, job.estimate, checkpoint);
  for (int draw = 0; draw < count; ++draw) {
    const sdist::Law law = draws(draw);
    sdist::Estimate estimate{job.estimate.parameters, law.atoms()};
    estimate.status = sdist::Status::kConverged;
    estimate.refinement = law.refinement();
    result.set(draw, std::move(estimate));
  }
  return result.wrap();
}

// The coefficients of each draw in turn.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_drawn_coefficients(const Rcpp::List& list, int count) {
  const Job job(list);
  Doubles result;
  for (const sdist::Parameters& p :
       sdist::draw_coefficients(job.sample, job.settings, job.estimate.parameters, count,
                                sdist::interrupt_checkpoint())) {
    result.insert(result.end(), {p.g, p.h, p.gamma, p.alpha, p.x0});
  }
  return result;
}
