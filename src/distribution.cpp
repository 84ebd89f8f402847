// Bindings for d/p/q, moments and properties.
#include <Rcpp/Lightest>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "convert.h"
#include "core/law/odds.h"
#include "core/law/properties.h"
#include "core/numerics/simd.h"
#include "threads.h"

namespace {

using sdist::Law;

// Values per task: each is about a millisecond of work, which repays waking a thread.
constexpr std::size_t kTabulatedChunk = 131072;
constexpr std::size_t kDirectChunk = 2048;
constexpr std::size_t kMomentChunk = 8;

// Where a search for NaN need begin. A sum tells faster than a search that there is none.
std::size_t first_nan(const double* values, std::size_t size) {
  const Eigen::Map<const Eigen::ArrayXd> all(values, static_cast<Eigen::Index>(size));
  return std::isnan(all.sum()) ? 0 : size;
}

template <typename Body>
void in_chunks(std::size_t size, std::size_t chunk, int threads, const Body& body) {
  sdist::run_tasks((size + chunk - 1) / chunk, threads,
                   [&](std::size_t index, std::size_t worker, const sdist::Checkpoint&) {
                     body(index * chunk, std::min(size, (index + 1) * chunk), worker);
                   });
}

// A first argument, the parameters with F0, and the two point masses, recycled to a common length
// as base R does it. `frame` has the `bounds`, whether the laws are `whole`, and NULL or one of the
// `refinements` for each set of parameters. For the rows of a trend it has their `links` and their
// `errors`, which are NULL for the family's, and the predictors follow the first argument.
class Recycled {
 public:
  Recycled(const Rcpp::List& arguments, const Rcpp::List& frame)
      : whole_(Rcpp::as<bool>(frame["whole"])), vectors_(arguments.begin(), arguments.end()) {
    const Rcpp::NumericVector bounds = frame["bounds"];
    bounds_ = {bounds[0], bounds[1]};
    for (const Rcpp::NumericVector& vector : vectors_) {
      data_.push_back(vector.begin());
      sizes_.push_back(vector.size());
    }
    if (!Rf_isNull(frame["links"])) rows_ = sdist::to_row_laws(frame["links"]);
    if (!Rf_isNull(frame["errors"])) errors_ = sdist::to_curved_law(frame["errors"]);
    const auto [shortest, longest] = std::minmax_element(sizes_.begin(), sizes_.end());
    size_ = *shortest == 0 ? 0 : *longest;
    SEXP refinements = frame["refinements"];
    for (R_xlen_t i = 0; i < Rf_xlength(refinements) && size_ > 0; ++i) {
      refined_.push_back(law(i, sdist::to_refinement(VECTOR_ELT(refinements, i), bounds_)));
    }
  }

  std::size_t size() const { return size_; }
  const double* values() const { return data_[0]; }
  bool one_parameter_set() const {
    return !rows_ &&
           std::all_of(sizes_.begin() + 1, sizes_.end(), [](std::size_t n) { return n == 1; });
  }
  sdist::Parameters parameters(std::size_t i) const {
    return {at(1, i), at(2, i), at(3, i), at(4, i), at(5, i), at(6, i)};
  }

  Law law(std::size_t i, sdist::Refinement refinement = {}) const {
    return Law(parameters(i), bounds_, {at(7, i), at(8, i)}, std::move(refinement), whole_);
  }
  Law only_law() const { return refined_.empty() ? law(0) : refined_[0]; }

  // The NA or NaN among the arguments at position i, NA first.
  std::optional<double> missing(std::size_t i) const {
    std::optional<double> found;
    for (std::size_t j = 0; j < sizes_.size(); ++j) {
      if (std::isnan(at(j, i)) && !(found && R_IsNA(*found))) found = at(j, i);
    }
    return found;
  }

  // Sets each element of `out` to `of(its law, its position)`, in tasks of about `chunk` elements.
  // The law of a trend's row is made once, for all the values that meet it.
  template <typename Of>
  void apply(const Of& of, double* out, std::size_t chunk, int threads) const {
    const std::size_t rows = rows_ && size_ > 0 ? sizes_[1] : size_;
    const auto fill = [&](std::size_t row, const Law* own) {
      for (std::size_t i = row; i < size_; i += rows) {
        out[i] = own == nullptr || std::isnan(at(0, i)) ? sdist::kNaN : of(*own, i);
      }
    };
    in_chunks(rows, 1 + chunk * rows / (size_ + 1), threads,
              [&](std::size_t first, std::size_t last, std::size_t) {
                for (std::size_t i = first; i < last; ++i) {
                  const std::optional<Law> made = new_law(i);
                  const bool kept = !refined_.empty() && parameters(i).valid();
                  fill(i, made ? &*made : kept ? &refined_[i % refined_.size()] : nullptr);
                }
              });
  }

  double value(std::size_t i) const { return at(0, i); }

  // Passes missing values through, and copies attributes from the first longest argument.
  // The second element tells whether a NaN arose from arguments that were all there.
  Rcpp::List finish(Rcpp::NumericVector& result) const {
    bool produced_nan = false;
    double* out = result.begin();
    for (std::size_t i = first_nan(out, size_); i < size_; ++i) {
      if (!std::isnan(out[i])) continue;
      const std::optional<double> given = missing(i);
      out[i] = given.value_or(R_NaN);
      produced_nan = produced_nan || !given;
    }
    const auto longest = std::find(sizes_.begin(), sizes_.end(), size_) - sizes_.begin();
    if (size_ > 0 || longest == 0) SHALLOW_DUPLICATE_ATTRIB(result, vectors_[longest]);
    return Rcpp::List::create(result, produced_nan);
  }

 private:
  // None if it is a refined one, or if its parameters are missing or invalid.
  std::optional<Law> new_law(std::size_t i) const {
    if (!rows_) {
      return refined_.empty() && parameters(i).valid() ? std::optional(law(i)) : std::nullopt;
    }
    sdist::Doubles predictors(sizes_.size() - 1);
    for (std::size_t j = 0; j < predictors.size(); ++j) {
      predictors[j] = at(j + 1, i);
      if (std::isnan(predictors[j])) return std::nullopt;
    }
    return errors_ ? (*rows_)(*errors_, predictors.data()) : rows_->family_law(predictors.data());
  }

  double at(std::size_t j, std::size_t i) const {
    return data_[j][sizes_[j] == 1 ? 0 : i < sizes_[j] ? i : i % sizes_[j]];
  }

  sdist::Bounds bounds_;
  bool whole_;
  std::vector<Law> refined_;
  std::optional<sdist::RowLaws> rows_;
  std::optional<Law> errors_;
  std::vector<Rcpp::NumericVector> vectors_;
  std::vector<const double*> data_;
  std::vector<std::size_t> sizes_;
  std::size_t size_;
};

bool is_plain(SEXP x) {
  const int type = TYPEOF(x);
  return (type == REALSXP || type == INTSXP || type == LGLSXP) && !Rf_isObject(x);
}

double plain_number(SEXP x) {
  return is_plain(x) && Rf_xlength(x) == 1 ? Rf_asReal(x) : sdist::kNaN;
}

}  // namespace

// The usual call, with no R code in its way: plain values for one thread, and one valid set of
// parameters. Anything else, and any result that needs a warning, gives NULL.
// [[Rcpp::export(rng = false)]]
SEXP cpp_usual(SEXP kind, SEXP x, SEXP g, SEXP h, SEXP gamma, SEXP alpha, SEXP x0, SEXP F0,
               SEXP lower, SEXP log) {
  const sdist::Parameters parameters{plain_number(g),     plain_number(h),  plain_number(gamma),
                                     plain_number(alpha), plain_number(x0), plain_number(F0)};
  const std::array<double, 2> flags{plain_number(lower), plain_number(log)};
  if (!is_plain(x) || !parameters.valid() || std::isnan(flags[0] + flags[1])) return R_NilValue;
  const auto size = static_cast<std::size_t>(Rf_xlength(x));
  if (size > kTabulatedChunk) return R_NilValue;
  const Rcpp::Shield<SEXP> result(Rf_allocVector(REALSXP, Rf_xlength(x)));
  const Rcpp::Shield<SEXP> values(Rf_coerceVector(x, REALSXP));
  const double* in = REAL(values);
  double* out = REAL(result);
  const sdist::Quantity quantity{CHAR(STRING_ELT(kind, 0))[0], {flags[0] != 0, flags[1] != 0}};
  quantity.of(Law(parameters), in, out, size);
  for (std::size_t i = first_nan(out, size); i < size; ++i) {
    if (std::isnan(out[i]) && !std::isnan(in[i])) return R_NilValue;
  }
  SHALLOW_DUPLICATE_ATTRIB(result, x);
  return result;
}

// `kind` is that of a `Quantity`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_evaluate(const std::string& kind, const Rcpp::List& arguments,
                        const Rcpp::List& frame, bool lower, bool log, int threads) {
  const sdist::Quantity quantity{kind[0], {lower, log}};
  const std::optional<sdist::Function> function = quantity.function();
  const Recycled recycled(arguments, frame);
  const std::size_t size = recycled.size();
  Rcpp::NumericVector result = sdist::unwritten_vector(size);
  double* out = result.begin();
  const std::size_t direct = function ? kDirectChunk : kMomentChunk;
  if (function && sdist::repays_table(*function, size) && recycled.one_parameter_set() &&
      recycled.parameters(0).valid()) {
    const Law law = recycled.only_law();
    std::vector<std::optional<sdist::TabulatedLaw>> tables(threads);
    in_chunks(size, kTabulatedChunk, threads,
              [&](std::size_t first, std::size_t last, std::size_t worker) {
                auto& table = tables[worker];
                if (!table) table.emplace(law, *function, quantity.tail, size);
                (*table)(recycled.values() + first, out + first, last - first);
              });
  } else {
    recycled.apply(
        [&](const Law& law, std::size_t i) { return quantity.of(law, recycled.value(i)); }, out,
        direct, threads);
  }
  return recycled.finish(result);
}

// `odds_within()` for observations whose left ends are the first of `arguments`. The other vectors
// are recycled.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_odds(const Rcpp::List& arguments, const Rcpp::List& frame,
                    const std::vector<double>& right, const std::vector<double>& entry,
                    const std::vector<double>& position, int threads) {
  const Recycled recycled(arguments, frame);
  Rcpp::NumericVector result = sdist::unwritten_vector(recycled.size());
  const auto odds = [&](const Law& law, std::size_t i) {
    const sdist::Observed own{recycled.value(i), right[i % right.size()], entry[i % entry.size()]};
    if (std::isnan(own.right) || std::isnan(own.entry)) return sdist::kNaN;
    return sdist::odds_within(law, own, position[i % position.size()]);
  };
  recycled.apply(odds, result.begin(), kDirectChunk, threads);
  return recycled.finish(result);
}

// What runif(n) gives, in half its time.
// [[Rcpp::export]]
Rcpp::NumericVector cpp_uniform(double n) {
  Rcpp::NumericVector result = sdist::unwritten_vector(static_cast<std::size_t>(n));
  for (double& value : result) {
    do {
      value = unif_rand();
    } while (value <= 0 || value >= 1);
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
std::string cpp_instruction_set() { return sdist::simd::active().name; }
