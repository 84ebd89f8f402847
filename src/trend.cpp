// Bindings for trends.
#include "core/trend/trend.h"

#include <Rcpp/Lightest>
#include <numeric>
#include <vector>

#include "convert.h"
#include "core/trend/influence.h"
#include "threads.h"

using sdist::Doubles;
using sdist::elements;

namespace {

sdist::TrendTerms to_terms(const Rcpp::List& problem) {
  const Rcpp::NumericMatrix terms = problem["terms"];
  const Rcpp::NumericMatrix penalty = problem["penalty"];
  const Rcpp::NumericVector correction = problem["correction"];
  const auto sizes = Rcpp::as<std::vector<int>>(problem["sizes"]);
  sdist::TrendTerms design{
      {terms.begin(), terms.nrow(), terms.ncol()},
      {},
      Eigen::Map<const Eigen::MatrixXd>(penalty.begin(), penalty.nrow(), penalty.ncol()),
      Eigen::Map<const Eigen::VectorXd>(correction.begin(), correction.size()),
      sdist::to_fixed(Rcpp::as<Doubles>(problem["held"]), 0.5),
      Rcpp::as<bool>(problem["one_shape"]),
      {Rcpp::as<double>(problem["pull"]), Rcpp::as<double>(problem["leverage"])}};
  const auto working = Rcpp::as<Doubles>(problem["working"]);
  if (!working.empty()) design.working = {working[0], working[1]};
  std::partial_sum(sizes.begin(), sizes.end(), design.first.begin() + 1);
  return design;
}

// The columns are the left end, the right end and the entry.
std::vector<sdist::Response> to_rows(const Rcpp::NumericMatrix& y) {
  std::vector<sdist::Response> rows(y.nrow());
  for (int i = 0; i < y.nrow(); ++i) rows[i] = {y(i, 0), y(i, 1), y(i, 2)};
  return rows;
}

}  // namespace

// One descent from `start` for each matrix in `responses`, with the same column of `weights`. Each
// result has the status code, the value, the coefficients and, if asked, the Hessian.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_trend(const Rcpp::List& problem, const Rcpp::List& responses,
                                           const Rcpp::NumericMatrix& weights,
                                           const std::vector<double>& start, double tolerance,
                                           bool hessian, int threads) {
  const sdist::TrendTerms design = to_terms(problem);
  std::vector<std::vector<sdist::Response>> rows;
  for (const Rcpp::NumericMatrix y : responses) rows.push_back(to_rows(y));
  const Eigen::VectorXd first =
      Eigen::Map<const Eigen::VectorXd>(start.data(), design.terms.cols());
  const double* weight = weights.begin();
  std::vector<Doubles> results(weights.ncol());
  sdist::run_tasks(
      results.size(), threads,
      [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
        const auto& own = rows[i % rows.size()];
        const sdist::TrendEstimate found =
            sdist::fit_trend(design, own, weight + i * own.size(), first, tolerance, checkpoint);
        Doubles& out = results[i] = {static_cast<double>(found.status), found.value};
        out.insert(out.end(), found.coefficients.data(), found.coefficients.data() + first.size());
        if (hessian)
          out.insert(out.end(), found.hessian.data(), found.hessian.data() + found.hessian.size());
      });
  return results;
}

// The fields of an `Influence`. `units` has those of `Units`, with R's indices.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_influence(const Rcpp::List& problem,
                                               const Rcpp::NumericMatrix& y,
                                               const Rcpp::List& units,
                                               const Rcpp::NumericVector& point,
                                               const Rcpp::NumericVector& inverse) {
  const auto indices = [&](const char* name) {
    std::vector<std::size_t> result;
    for (const int index : Rcpp::IntegerVector(units[name])) result.push_back(index - 1);
    return result;
  };
  const sdist::Influence found = sdist::influence(
      to_terms(problem), to_rows(y),
      {Rcpp::as<Doubles>(units["weight"]), Rcpp::as<Doubles>(units["count"]), indices("cluster"),
       indices("stratum")},
      Eigen::Map<const Eigen::VectorXd>(point.begin(), point.size()),
      Eigen::Map<const Eigen::MatrixXd>(inverse.begin(), point.size(), point.size()),
      sdist::interrupt_checkpoint());
  return {elements(found.predictors), elements(found.log_likelihood), elements(found.variance)};
}

// The gradient of each row's log-likelihood in its own column of `predictors`. It is empty if a row
// is outside the support.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_trend_scores(const Rcpp::NumericMatrix& y,
                                     const Rcpp::NumericMatrix& predictors,
                                     const std::vector<double>& held, bool one_shape) {
  std::vector<sdist::Gradient> columns(y.nrow());
  for (R_xlen_t i = 0; i < y.nrow(); ++i) {
    columns[i] = sdist::Gradient(predictors.begin() + i * sdist::kCoordinates);
  }
  std::vector<sdist::LogTerm> terms;
  Doubles scores;
  sdist::RowTerms row_terms(sdist::to_fixed(held, 0.5), one_shape, {});
  if (!row_terms.evaluate(to_rows(y), columns, terms)) return scores;
  for (const sdist::LogTerm& term : terms) {
    scores.insert(scores.end(), term.score.data(), term.score.data() + sdist::kCoordinates);
  }
  return scores;
}

// From each column of predictors to the parameters, or back if `inverse`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_link(const Rcpp::NumericMatrix& values, const std::vector<double>& held,
                             bool inverse) {
  const sdist::Fixed fixed = sdist::to_fixed(held, 0.5);
  Rcpp::NumericMatrix result(sdist::kCoordinates, values.ncol());
  for (R_xlen_t i = 0; i < values.ncol(); ++i) {
    const sdist::Gradient in(values.begin() + i * sdist::kCoordinates);
    Eigen::Map<sdist::Gradient> out(result.begin() + i * sdist::kCoordinates);
    if (!in.allFinite()) {
      out.setConstant(NA_REAL);
    } else if (inverse) {
      out = sdist::linked_predictors(sdist::to_parameters(in.data(), 0.5));
    } else {
      const sdist::Parameters p = sdist::linked_parameters(fixed, in);
      out << p.g, p.h, p.gamma, p.alpha, p.x0;
    }
  }
  return result;
}
