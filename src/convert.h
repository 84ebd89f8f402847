// Conversions between R's lists and the core's types, which all the bindings share.
#ifndef SDIST_CONVERT_H
#define SDIST_CONVERT_H

#include <Rcpp/Lightest>

#include <cstddef>
#include <vector>

#include "core/draws/limits.h"
#include "core/trend/laws.h"

namespace sdist {

using Doubles = std::vector<double>;

// The lengths of R's `core_parameters` and `core_fields`.
inline constexpr std::size_t kParameters = 5;
inline constexpr int kEstimateFields = 11;

// Of a vector, or of a matrix by columns.
template <typename Matrix>
Doubles elements(const Matrix& values) {
  return {values.data(), values.data() + values.size()};
}

// On large pages, if it is long.
Rcpp::NumericVector unwritten_vector(std::size_t size);

// The parameters arrive in the order of `core_parameters`.
Parameters to_parameters(const double* theta, double F0);

// `held` has NA for each free parameter.
Fixed to_fixed(const Doubles& held, double F0);

// Interval ends arrive as R's indices, with 0 for an open end.
// Without `targets` it has only its points, intervals and rows.
Sample to_sample(const Rcpp::List& data, bool targets = true);

// From R's `core_spec()`, whose `starts` has all parameters of each start.
Settings to_settings(const Rcpp::List& spec);

const Method& to_method(const Rcpp::List& list, const char* field);

// From R's `refinement` of a fit, which may be NULL.
Refinement to_refinement(SEXP list, const Bounds& bounds);

// From R's `core_plan()`: a spec with the fit that it gave.
Estimate to_estimate(const Rcpp::List& plan, const Settings& settings);

// From R's `core_law()`, with the curve that the errors of a trend and its mixtures need.
Law to_curved_law(const Rcpp::List& law, bool whole = false);

// From R's `trend_scale()`.
Scale to_scale(const Doubles& scale);

// From R's `core_links()`.
RowLaws to_row_laws(const Rcpp::List& links);

// From R's `core_questions()`. Probabilities are those of exceeding a value.
std::vector<Question> to_questions(const Rcpp::List& list);

// From R's `draw_job()`.
struct DrawJob {
  explicit DrawJob(const Rcpp::List& job)
      : sample(to_sample(job[0])),
        settings(to_settings(job[1])),
        estimate(to_estimate(job[1], settings)) {}

  Draws draws(const Checkpoint& checkpoint) const {
    return draws_of(sample, settings, estimate, checkpoint);
  }

  Sample sample;
  Settings settings;
  Estimate estimate;
};

// So many laws with curves, as `Estimates` with the given parameters.
Rcpp::NumericVector wrap_laws(const Draws& draws, std::size_t count, const Parameters& parameters);

// The fields that `core_fields` names for each estimate in turn, with a list of their refinements
// as an attribute if any has one.
class Estimates {
 public:
  Estimates(std::size_t count, bool refined)
      : fields_(count * kEstimateFields), refined_(refined ? count : 0) {}

  // Safe on any thread, for different indices.
  void set(std::size_t index, Estimate estimate);
  Rcpp::NumericVector wrap() const;

 private:
  Doubles fields_;
  std::vector<Estimate> refined_;
};

}  // namespace sdist

#endif
