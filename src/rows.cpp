// Bindings for the laws of the rows of a trend, their mixtures and their draws.
#include <Rcpp/Lightest>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "convert.h"
#include "core/numerics/stream.h"
#include "core/trend/drawn.h"
#include "core/trend/links.h"
#include "core/trend/mixture.h"
#include "threads.h"

using sdist::Doubles;
using sdist::Law;

namespace {

Eigen::MatrixXd to_matrix(const Rcpp::NumericMatrix& x) {
  return Eigen::Map<const Eigen::MatrixXd>(x.begin(), x.nrow(), x.ncol());
}

std::vector<Eigen::MatrixXd> to_matrices(const Rcpp::List& list) {
  std::vector<Eigen::MatrixXd> result;
  for (const Rcpp::NumericMatrix x : list) result.push_back(to_matrix(x));
  return result;
}

// From R's `varying_rows()`. A mixture has weights, and the law that it was fitted as.
struct Rows {
  explicit Rows(const Rcpp::List& list)
      : varying{to_matrix(list["predictors"]), to_matrices(list["slopes"])} {
    if (!list.containsElementNamed("exact")) return;
    weights = to_matrix(list["weights"]);
    exact = sdist::to_curved_law(list["exact"]);
  }

  sdist::Varying varying;
  Eigen::MatrixXd weights;
  std::optional<Law> exact;
};

// From R's `trend_job()`. A base without errors has a standard law in their place.
struct TrendJob {
  explicit TrendJob(const Rcpp::List& list)
      : errors(Rf_isNull(list["errors"])
                   ? nullptr
                   : std::make_unique<sdist::DrawJob>(Rcpp::as<Rcpp::List>(list["errors"]))),
        fitted(sdist::with_curve(errors ? errors->estimate.law(errors->settings)
                                        : Law(sdist::kLogistic))),
        draws(sdist::to_row_laws(list["links"]),
              errors ? errors->draws(sdist::interrupt_checkpoint())
                     : sdist::Draws([this](std::size_t) { return fitted; }),
              to_matrices(list["deviations"])) {}

  sdist::Draws of_mixture(const Rows& rows, const sdist::Checkpoint& checkpoint) const {
    return draws.of_mixture(rows.varying, rows.weights, fitted, *rows.exact, checkpoint);
  }

  std::unique_ptr<sdist::DrawJob> errors;
  Law fitted;
  sdist::TrendDraws draws;
};

// A `law` as R's `core_law()` has it, with its log `odds` taken to each column of `levels` in turn.
sdist::Draws tilted_draws(const Rcpp::List& law, const Doubles& odds,
                          const Rcpp::NumericMatrix& levels) {
  return [&odds, &levels,
          own = sdist::to_curved_law(law, Rcpp::as<bool>(law["whole"]))](std::size_t i) {
    constexpr double kLeastRise = 1e-6;
    const double* first = levels.begin() + i * odds.size();
    Doubles drawn(first, first + odds.size());
    std::sort(drawn.begin(), drawn.end());
    for (std::size_t j = 1; j < drawn.size(); ++j)
      drawn[j] = std::max(drawn[j], drawn[j - 1] + kLeastRise);
    return own.tilted(drawn, odds);
  };
}

}  // namespace

// Values on the scale of the coefficients. If `kind` is "slope", they are on that scale already,
// and the result is the logarithm of the slope of the map to it.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_rescale(const Rcpp::NumericVector& x, const std::vector<double>& scale,
                                const std::string& kind) {
  const sdist::Scale own = sdist::to_scale(scale);
  const auto function = kind == "slope" ? &sdist::Scale::log_slope : &sdist::Scale::inward;
  Rcpp::NumericVector result = Rcpp::clone(x);
  for (double& value : result) value = std::isnan(value) ? value : (own.*function)(value);
  return result;
}

// The errors that the values stand for, or if not `inward` the reverse. The columns of
// `predictors` are recycled along them.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_place(const Rcpp::NumericVector& x, const Rcpp::NumericMatrix& predictors,
                              const Rcpp::List& links, bool inward) {
  const sdist::RowLaws laws = sdist::to_row_laws(links);
  Rcpp::NumericVector result = Rcpp::clone(x);
  const R_xlen_t size = result.size();
  const R_xlen_t rows = predictors.ncol();
  const R_xlen_t width = predictors.nrow();
  for (R_xlen_t row = 0; row < rows; ++row) {
    const sdist::Warp warp = laws.warp(predictors.begin() + row * width);
    for (R_xlen_t i = row; i < size; i += rows) {
      result.begin()[i] = inward ? warp.inward(x.begin()[i]) : warp.outward(x.begin()[i]);
    }
  }
  return result;
}

// The mixture of the rows in the columns of `predictors`, as an estimate. With no `errors`, those
// are the family's, whose tails no edge changes.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_mixture(const Rcpp::NumericMatrix& predictors,
                                const std::vector<double>& weights, const Rcpp::List& links,
                                SEXP errors) {
  sdist::RowLaws laws = sdist::to_row_laws(links);
  if (Rf_isNull(errors)) laws.edges = {-sdist::kInf, sdist::kInf};
  const Law base = Rf_isNull(errors) ? laws.family_errors() : sdist::to_curved_law(errors);
  std::vector<Law> rows;
  rows.reserve(weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    rows.push_back(laws(base, predictors.begin() + i * predictors.nrow()));
  }
  const auto mixed = [&](std::size_t) {
    return sdist::mixture(rows, weights, sdist::kFine, sdist::interrupt_checkpoint());
  };
  return sdist::wrap_laws(mixed, 1, sdist::kLogistic);
}

// For each element of `views`, which has rows or a mixture: the limits at `tails` of each quantity
// of each row in turn, or with no tails all their draws.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_trend_values(const Rcpp::List& list, const Rcpp::List& views,
                                                  const Rcpp::List& asked,
                                                  const std::vector<double>& tails, int threads) {
  constexpr Eigen::Index kRowsInTask = 64;
  struct Task {
    std::size_t view;
    Eigen::Index first;
    Eigen::Index end;
  };
  const TrendJob job(list);
  const std::vector<sdist::Question> questions = sdist::to_questions(asked);
  std::vector<Rows> all;
  std::vector<Task> tasks;
  for (const Rcpp::List view : views) {
    const Rows& rows = all.emplace_back(view);
    const Eigen::Index size = rows.exact ? 1 : rows.varying.predictors.cols();
    for (Eigen::Index first = 0; first < size; first += kRowsInTask) {
      tasks.push_back({all.size() - 1, first, std::min(first + kRowsInTask, size)});
    }
  }
  std::vector<Doubles> found(tasks.size());
  sdist::run_tasks(tasks.size(), threads,
                   [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
                     const auto& [view, first, end] = tasks[i];
                     const Rows& rows = all[view];
                     found[i] = rows.exact ? sdist::answer(job.of_mixture(rows, checkpoint),
                                                           questions, job.draws.count(), tails)
                                           : job.draws.answer_rows(rows.varying, first, end,
                                                                   questions, tails, checkpoint);
                   });
  std::vector<Doubles> result(all.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    result[tasks[i].view].insert(result[tasks[i].view].end(), found[i].begin(), found[i].end());
  }
  return result;
}

// For each of the `draws`, which count from 1, a vector with a random value of each row of `view`.
// [[Rcpp::export]]
Rcpp::List cpp_trend_samples(const Rcpp::List& list, const Rcpp::List& view,
                             const std::vector<int>& draws, int threads) {
  constexpr std::size_t kRowsInTask = 256;
  const TrendJob job(list);
  const Rows rows(view);
  const auto size = static_cast<std::size_t>(rows.varying.predictors.cols());
  Rcpp::List result(draws.size());
  std::vector<double*> columns;
  for (auto&& column : result) {
    Rcpp::NumericVector levels(size);
    for (double& level : levels) level = R::runif(0, 1);
    column = levels;
    columns.push_back(levels.begin());
  }
  const std::size_t blocks = (size + kRowsInTask - 1) / kRowsInTask;
  sdist::run_tasks(blocks * draws.size(), threads,
                   [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
                     checkpoint();
                     const std::size_t first = i / draws.size() * kRowsInTask;
                     const std::size_t column = i % draws.size();
                     job.draws.invert(
                         rows.varying, static_cast<Eigen::Index>(first),
                         static_cast<Eigen::Index>(std::min(first + kRowsInTask, size)),
                         draws[column] - 1, columns[column] + first);
                   });
  return result;
}

// The drawn laws of a mixture or of a single row, each laid along a curve of its own.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_trend_laws(const Rcpp::List& list, const Rcpp::List& view) {
  const TrendJob job(list);
  const Rows rows(view);
  const sdist::Checkpoint checkpoint = sdist::interrupt_checkpoint();
  const sdist::Draws alone = [&, placed = job.draws.of_row(rows.varying, 0)](std::size_t i) {
    checkpoint();
    return sdist::unwarped(placed(i));
  };
  return sdist::wrap_laws(rows.exact ? job.of_mixture(rows, checkpoint) : alone, job.draws.count(),
                          sdist::kLogistic);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_tilted_laws(const Rcpp::List& law, const std::vector<double>& odds,
                                    const Rcpp::NumericMatrix& levels) {
  return sdist::wrap_laws(tilted_draws(law, odds, levels), levels.ncol(), sdist::kLogistic);
}

// All the values of each quantity in turn.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_tilted_values(const Rcpp::List& law, const std::vector<double>& odds,
                                      const Rcpp::NumericMatrix& levels, const Rcpp::List& asked) {
  return sdist::answer(tilted_draws(law, odds, levels), sdist::to_questions(asked), levels.ncol(),
                       {});
}

// Standard normal numbers that are the same every time, with a column for each of `size` streams
// from the `first` on. Each draw is followed by its opposite.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_normals(int count, int size, int first = 0) {
  constexpr int kSeed = 1 << 20;  // beyond those that the draws of the errors take
  Rcpp::NumericMatrix result(count, size);
  Doubles half(count / 2 + 2);
  for (int j = 0; j < size; ++j) {
    sdist::Stream(kSeed, first + j).normals(half.data(), half.size() - 1);
    double* column = result.begin() + static_cast<R_xlen_t>(j) * count;
    for (int i = 0; i < count; ++i) column[i] = i % 2 == 0 ? half[i / 2] : -half[i / 2];
  }
  return result;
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
