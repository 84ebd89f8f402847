// Bindings for the draws of the automatic fit.
#include <Rcpp/Lightest>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "convert.h"
#include "core/draws/coefficients.h"
#include "core/draws/draws.h"
#include "core/law/properties.h"
#include "threads.h"

using sdist::Doubles;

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

// Quantities of one kind. Probabilities are those of exceeding a value.
struct Question {
  sdist::Quantity quantity;
  Doubles values;
};

std::vector<Question> to_questions(const Rcpp::List& list) {
  const auto kinds = Rcpp::as<std::vector<std::string>>(list.names());
  std::vector<Question> questions;
  for (R_xlen_t i = 0; i < list.size(); ++i) {
    questions.push_back({{kinds[i][0], {kinds[i] != "p"}}, Rcpp::as<Doubles>(list[i])});
  }
  return questions;
}

// All the draws of each quantity in turn.
Doubles drawn_values(const Job& job, const std::vector<Question>& questions, std::size_t count,
                     const sdist::Checkpoint& checkpoint) {
  std::size_t size = 0;
  for (const Question& question : questions) size += question.values.size();
  Doubles values(size * count);
  Doubles row(size);
  const auto use = [&](std::size_t draw, const sdist::Law& law) {
    double* out = row.data();
    for (const auto& [quantity, in] : questions) {
      quantity.of(law, in.data(), out, in.size());
      out += in.size();
    }
    for (std::size_t j = 0; j < size; ++j) values[j * count + draw] = row[j];
  };
  sdist::draw_laws(job.sample, job.settings, job.estimate, count, use, checkpoint);
  return values;
}

// A limit is one of the draws, counted from the nearer end. So a rising function of a quantity has
// that function of its limits, and the limits of whole numbers are whole. A draw for which the
// quantity is undefined counts as lying beyond both limits.
Doubles limits_of(Doubles values, std::size_t count, const Doubles& tails) {
  Doubles limits;
  const auto all = static_cast<std::ptrdiff_t>(count);
  for (auto first = values.begin(); first != values.end(); first += all) {
    const auto end = std::remove_if(first, first + all, [](double x) { return std::isnan(x); });
    for (const double tail : tails) {
      const auto outer = static_cast<std::ptrdiff_t>((all + 1) * std::min(tail, 1 - tail) + 1e-9);
      const std::ptrdiff_t rank = std::max<std::ptrdiff_t>(outer, 1) - (first + all - end);
      if (rank < 1) {
        limits.push_back(end == first ? NA_REAL : tail < 0.5 ? -sdist::kInf : sdist::kInf);
        continue;
      }
      const auto at = tail < 0.5 ? first + rank - 1 : end - rank;
      std::nth_element(first, at, end);
      limits.push_back(*at);
    }
  }
  return limits;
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
  sdist::run_tasks(all.size(), threads,
                   [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
                     result[i] = drawn_values(all[i], questions[i], count, checkpoint);
                     if (!tails.empty()) result[i] = limits_of(std::move(result[i]), count, tails);
                   });
  return result;
}

// The limits of each column.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_limits(const std::vector<double>& values, int count,
                               const std::vector<double>& tails) {
  return limits_of(values, count, tails);
}

// The laws themselves, as estimates.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_drawn_laws(const Rcpp::List& list, int count) {
  const Job job(list);
  sdist::Estimates result(count, true);
  const auto use = [&](std::size_t draw, const sdist::Law& law) {
    sdist::Estimate estimate{job.estimate.parameters, law.atoms()};
    estimate.status = sdist::Status::kConverged;
    estimate.refinement = law.refinement();
    result.set(draw, std::move(estimate));
  };
  sdist::draw_laws(job.sample, job.settings, job.estimate, count, use,
                   sdist::interrupt_checkpoint());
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
