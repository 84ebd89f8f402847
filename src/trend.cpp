// Bindings for the fits of trends. `problem` comes from R's `core_problem()`, and `fit` has the
// fields that `cpp_smooth()` gives, of which only the point and the lambdas must be there.
#include <Rcpp/Lightest>

#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "convert.h"
#include "core/numerics/product.h"
#include "core/smoothing/sandwich.h"
#include "core/trend/responses.h"
#include "threads.h"

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using sdist::Doubles;
namespace smoothing = sdist::smoothing;

namespace {

// These must be given doubles, since they refer to R's memory.
Eigen::Map<const MatrixXd> matrix_view(SEXP x) { return {REAL(x), Rf_nrows(x), Rf_ncols(x)}; }
Eigen::Map<const VectorXd> vector_view(SEXP x) { return {REAL(x), Rf_xlength(x)}; }

SEXP field(const Rcpp::List& list, const char* name) {
  return list.containsElementNamed(name) ? static_cast<SEXP>(list[name]) : R_NilValue;
}

Rcpp::NumericMatrix to_r(const MatrixXd& x) {
  return {static_cast<int>(x.rows()), static_cast<int>(x.cols()), x.data()};
}

std::vector<Index> to_indices(SEXP x) {
  std::vector<Index> result;
  for (const int index : Rcpp::IntegerVector(x)) result.push_back(index - 1);
  return result;
}

smoothing::Terms to_terms(const Rcpp::List& problem) {
  std::vector<smoothing::PredictorTerms> predictors;
  for (const Rcpp::List own : Rcpp::List(problem["predictors"])) {
    SEXP grouped = own["grouped"];
    predictors.push_back({matrix_view(own["dense"]), Rf_isNull(grouped) ? nullptr : REAL(grouped)});
  }
  return {std::move(predictors), INTEGER(problem["group"]), Rcpp::as<int>(problem["groups"])};
}

void add_penalty(const Rcpp::List& penalty, Index tie, smoothing::Penalties& all) {
  const auto owner = static_cast<Index>(all.smoothings.size());
  const auto first = static_cast<Index>(all.squares.size());
  const auto prior = vector_view(penalty["prior"]);
  all.smoothings.push_back(
      {tie, Rcpp::as<double>(penalty["given"]) >= 0, prior[0], prior[1], prior[2]});
  all.squares.resize(first + Rcpp::as<int>(penalty["rank"]), {owner, {}});
  const std::vector<Index> squares = to_indices(penalty["square"]);
  const std::vector<Index> columns = to_indices(penalty["column"]);
  const auto weights = vector_view(penalty["weight"]);
  for (Index i = 0; i < weights.size(); ++i) {
    all.squares[first + squares[i]].entries.push_back({columns[i], weights[i]});
  }
  SEXP overlap = field(penalty, "overlap");
  if (!Rf_isNull(overlap)) all.overlaps.push_back({first, matrix_view(overlap)});
}

smoothing::Penalties to_penalties(const Rcpp::List& problem, const smoothing::Layout& layout) {
  smoothing::Penalties result{smoothing::Arrow(layout), {}, {}, {}};
  result.ridge.corner = matrix_view(problem["ridge"]);
  const auto sparse = vector_view(problem["sparse_ridge"]);
  for (Index i = layout.dense; i < layout.size(); ++i) {
    result.ridge(i, i) = sparse[i - layout.dense];
  }
  const std::vector<Index> ties = to_indices(problem["ties"]);
  for (const Rcpp::List penalty : Rcpp::List(problem["penalties"])) {
    add_penalty(penalty, ties[result.smoothings.size()], result);
  }
  return result;
}

// Holds no object of R's, so threads can share it.
class Problem {
 public:
  explicit Problem(const Rcpp::List& problem)
      : terms(to_terms(problem)), penalties(to_penalties(problem, terms.layout())) {
    const Rcpp::List law = problem["law"];
    const auto number = [&](const char* name) { return Rcpp::as<double>(law[name]); };
    if (law.containsElementNamed("held")) {
      family_.emplace(sdist::to_fixed(Rcpp::as<Doubles>(law["held"]), 0.5),
                      Rcpp::as<bool>(problem["one_shape"]),
                      sdist::ShapePrior{number("pull"), number("leverage")});
    } else {
      const auto optional = [&](const char* name) {
        return law.containsElementNamed(name) ? number(name) : 0;
      };
      law_ = {static_cast<sdist::Kind>(optional("kind")),
              {optional("tail"), optional("least_scale")},
              static_cast<int>(optional("masses")),
              optional("exposed") != 0,
              optional("log_dispersion"),
              optional("power"),
              optional("log_typical"),
              Rf_xlength(problem["doubt"]) > 0 ? REAL(problem["doubt"]) : nullptr};
    }
  }

  std::unique_ptr<smoothing::RowLikelihood> rows(const sdist::Responses& y) const {
    if (family_) return std::make_unique<sdist::FamilyRows>(y, terms, *family_);
    if (law_.kind != sdist::Kind::kErrors || law_.masses > 0) {
      return std::make_unique<sdist::ResponseRows>(y, law_);
    }
    return std::make_unique<sdist::WorkingRows>(y, law_.working, law_.doubts);
  }

  smoothing::Descent descent() const {
    return family_ ? smoothing::damped_newton : smoothing::quasi_newton;
  }

  smoothing::SmoothFit to_fit(const Rcpp::List& fit) const {
    smoothing::SmoothFit result;
    result.mode.point = vector_view(fit["point"]);
    result.lambdas = vector_view(fit["lambdas"]);
    if (!Rf_isNull(field(fit, "correction"))) result.correction = vector_view(fit["correction"]);
    if (Rf_isNull(field(fit, "information"))) return result;
    const Rcpp::List information = fit["information"];
    smoothing::Arrow& own = result.mode.information;
    own.layout = terms.layout();
    own.corner = matrix_view(information[0]);
    own.border = matrix_view(information[1]);
    own.blocks = matrix_view(information[2]);
    return result;
  }

  smoothing::Terms terms;
  smoothing::Penalties penalties;

 private:
  std::optional<sdist::RowTerms> family_;
  sdist::ResponseLaw law_;
};

// With its own responses and weights, on R's thread.
struct WholeProblem : Problem {
  explicit WholeProblem(const Rcpp::List& problem)
      : Problem(problem),
        own_rows(rows(matrix_view(problem["y"]))),
        likelihood{terms, *own_rows, vector_view(problem["weights"]), checkpoint} {}

  sdist::Checkpoint checkpoint = sdist::interrupt_checkpoint();
  std::unique_ptr<smoothing::RowLikelihood> own_rows;
  smoothing::Likelihood likelihood;
};

double status_code(sdist::Outcome outcome) {
  using sdist::Status;
  if (outcome == sdist::Outcome::kInfeasible) return static_cast<double>(Status::kInfeasible);
  const bool converged = outcome == sdist::Outcome::kConverged;
  return static_cast<double>(converged ? Status::kConverged : Status::kNotConverged);
}

Rcpp::NumericMatrix whole_matrix(const smoothing::Arrow& arrow) {
  const auto size = static_cast<int>(arrow.layout.size());
  Rcpp::NumericMatrix result(size, size);
  Eigen::Map<MatrixXd> view(result.begin(), size, size);
  arrow.add_to(view);
  return result;
}

}  // namespace

// Goes on from `fit`. `effort` has the fields of an `Effort`, and `corrected` says whether the
// scale is corrected for the freedom of the location. The result has no `information` if the start
// was impossible.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_smooth(const Rcpp::List& problem, const Rcpp::List& fit, const Rcpp::List& effort,
                      bool corrected) {
  const WholeProblem own(problem);
  const smoothing::Smoother smoother{own.likelihood, own.penalties, own.descent(),
                                     corrected ? sdist::scale_correction : nullptr};
  const smoothing::SmoothFit found = smoother.fit(
      own.to_fit(fit), {Rcpp::as<int>(effort["rounds"]), Rcpp::as<double>(effort["settled"]),
                        Rcpp::as<double>(effort["gain"]), Rcpp::as<double>(effort["first_gain"]),
                        Rcpp::as<double>(effort["tolerance"])});
  Rcpp::List result;
  result["status"] = status_code(found.mode.outcome);
  result["value"] = found.mode.value;
  result["point"] = sdist::elements(found.mode.point);
  result["lambdas"] = sdist::elements(found.lambdas);
  result["correction"] = sdist::elements(found.correction);
  if (!found.mode.has_information()) return result;
  const smoothing::Arrow& information = found.mode.information;
  result["information"] = Rcpp::List::create(to_r(information.corner), to_r(information.border),
                                             to_r(information.blocks));
  result["precision"] = sdist::elements(information.diagonal());
  result["freedom"] = sdist::elements(found.freedom);
  result["corrected_freedom"] = sdist::corrected_freedom(own.terms, found.freedom);
  return result;
}

// The status code and the point of a descent from `fit`, for each column of `weights` with the same
// element of `responses`. Those are recycled.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_refits(const Rcpp::List& problem, const Rcpp::List& fit,
                                            const Rcpp::List& responses,
                                            const Rcpp::NumericMatrix& weights, double tolerance,
                                            int threads) {
  const Problem own(problem);
  const smoothing::SmoothFit start = own.to_fit(fit);
  const smoothing::Penalty penalty{own.penalties.matrix(start.lambdas), start.correction};
  std::vector<sdist::Responses> all;
  for (SEXP y : responses) all.push_back(matrix_view(y));
  const auto columns = matrix_view(weights);
  std::vector<Doubles> results(columns.cols());
  sdist::run_tasks(
      results.size(), threads,
      [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
        const auto rows = own.rows(all[i % all.size()]);
        const smoothing::Likelihood likelihood{
            own.terms, *rows, {columns.data() + i * columns.rows(), columns.rows()}, checkpoint};
        smoothing::Mode found = start.mode;
        const bool determined = likelihood.is_determined(penalty.matrix);
        if (determined) found = own.descent()(likelihood, penalty, found, tolerance);
        results[i] = sdist::elements(found.point);
        results[i].insert(results[i].begin(),
                          determined ? status_code(found.outcome)
                                     : static_cast<double>(sdist::Status::kTooFewValues));
      });
  return results;
}

// The `point` of penalised least squares for one predictor, and its `fitted` values.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_least_squares(const Rcpp::List& problem, const Rcpp::NumericVector& lambdas,
                             const Rcpp::NumericVector& y) {
  const smoothing::Terms terms = to_terms(problem);
  const smoothing::Arrow penalty =
      to_penalties(problem, terms.layout()).matrix(vector_view(lambdas));
  const VectorXd point = smoothing::least_squares(terms, vector_view(y), penalty);
  return Rcpp::List::create(
      Rcpp::Named("point") = sdist::elements(point),
      Rcpp::Named("fitted") = sdist::elements(terms.predictors(0, terms.rows(), point)));
}

// The `predictors` and the `likelihood` of each row, had it been left out. Unless `trust` is NA,
// also the `variance` of the scores, in which the information has that share. If `reach` is above
// 0, the first predictor comes from a whole descent and not from one step, and moves by at most
// that. The `scores` of the rows are given if they are asked for.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_jackknife(const Rcpp::List& problem, const Rcpp::List& fit,
                         const Rcpp::List& deletions, double trust, double reach, bool scores) {
  const WholeProblem own(problem);
  const smoothing::SmoothFit found = own.to_fit(fit);
  const smoothing::Deletions left{vector_view(deletions["count"]), to_indices(deletions["cluster"]),
                                  to_indices(deletions["stratum"])};
  const smoothing::Penalty penalty{own.penalties.matrix(found.lambdas), found.correction};
  smoothing::Jackknife jackknife(own.likelihood, left, found.mode, penalty.matrix);
  if (reach > 0) jackknife.refit(own.descent(), penalty, found.mode, reach);
  Rcpp::List result;
  result["predictors"] = to_r(jackknife.predictors());
  result["likelihood"] = sdist::elements(jackknife.log_likelihoods());
  if (scores) result["scores"] = to_r(jackknife.scores());
  if (std::isnan(trust)) return result;
  MatrixXd variance = jackknife.variance();
  variance *= 1 - trust;
  found.mode.information.add_to(variance, trust);
  result["variance"] = to_r(variance);
  return result;
}

// The covariance of the point, under the smoothing parameters `lambdas`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sandwich(const Rcpp::List& problem, const Rcpp::List& fit,
                                 const Rcpp::NumericMatrix& variance,
                                 const Rcpp::NumericVector& lambdas) {
  const Problem own(problem);
  const smoothing::SmoothFit found = own.to_fit(fit);
  return to_r(smoothing::sandwich(found.mode, matrix_view(variance),
                                  own.penalties.matrix(vector_view(lambdas)),
                                  own.penalties.matrix(found.lambdas)));
}

// The `penalty` as a whole matrix, and the `information` if the fit has it.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_matrices(const Rcpp::List& problem, const Rcpp::List& fit) {
  const Problem own(problem);
  const smoothing::SmoothFit found = own.to_fit(fit);
  Rcpp::List result;
  result["penalty"] = whole_matrix(own.penalties.matrix(found.lambdas));
  if (found.mode.has_information()) result["information"] = whole_matrix(found.mode.information);
  return result;
}

// The product of two matrices, either of which may be transposed. It is quick where the first has
// many zeros.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_product(const Rcpp::NumericMatrix& left, const Rcpp::NumericMatrix& right,
                                bool turn_left = false, bool turn_right = false) {
  const auto operand = [](SEXP x, bool turned) {
    return turned ? sdist::Strided(matrix_view(x).transpose()) : sdist::Strided(matrix_view(x));
  };
  const sdist::Strided first = operand(left, turn_left);
  const sdist::Strided second = operand(right, turn_right);
  if (first.cols != second.rows) Rcpp::stop("The matrices of a product do not conform.");
  Rcpp::NumericMatrix result(static_cast<int>(first.rows), static_cast<int>(second.cols));
  Eigen::Map<MatrixXd> view(result.begin(), first.rows, second.cols);
  sdist::add_product(view, first, second);
  return result;
}
