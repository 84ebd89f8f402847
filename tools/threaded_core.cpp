// Drives every part of the core that threads share, without R, for ThreadSanitizer.
#include <cstdio>
#include <functional>
#include <future>
#include <numeric>
#include <vector>

#include "core/draws/coefficients.h"
#include "core/draws/draws.h"
#include "core/family/tabulated.h"
#include "core/law/moments.h"
#include "core/refinement/refined.h"
#include "core/resampling/replicate.h"
#include "core/trend/drawn.h"
#include "core/trend/mixture.h"
#include "core/trend/working.h"

namespace {

using Doubles = std::vector<double>;

// Whether four threads at once all get what one gets alone.
bool agrees(const std::function<double()>& work) {
  std::vector<std::future<double>> results(4);
  for (auto& result : results) result = std::async(std::launch::async, work);
  const double alone = work();
  bool same = true;
  for (auto& result : results) same = result.get() == alone && same;
  return same;
}

// The rows of a trend and their mixture, from draws that all threads share. A skew takes the
// centiles off their short route.
bool trend_draws_agree(const sdist::Sample& errors, sdist::Settings settings, bool skewed) {
  const sdist::Checkpoint checkpoint = [] {};
  settings.bounds = {};
  settings.errors = true;
  const sdist::Estimate estimate =
      sdist::refined_fit(errors, sdist::find_method("auto"), settings, checkpoint);
  const sdist::Law fitted = estimate.law(settings);
  sdist::RowLaws laws;
  laws.scale = {{0, sdist::kInf}, 0.5, 0.1};
  laws.skewed = skewed;
  sdist::Varying rows{Eigen::MatrixXd::Constant(sdist::kCoordinates, 2, 0.2),
                      {sdist::kCoordinates, Eigen::MatrixXd::Ones(1, 2)}};
  rows.predictors.row(sdist::kLocation) << 8, 11;
  const sdist::TrendDraws draws(laws, sdist::draws_of(errors, settings, estimate, checkpoint),
                                {sdist::kCoordinates, Eigen::VectorXd::LinSpaced(20, -0.1, 0.1)});
  const Doubles weights{1, 3};
  const sdist::Law exact =
      sdist::mixture({laws(fitted, &rows.predictors(0, 0)), laws(fitted, &rows.predictors(0, 1))},
                     weights, sdist::kFine, checkpoint);
  const std::vector<sdist::Question> centiles{{{'q', {}}, {0.1, 0.9}}};
  const auto sum = [](const Doubles& x) { return std::accumulate(x.begin(), x.end(), 0.0); };
  const Eigen::MatrixXd shares =
      Eigen::Vector2d(1, 3).replicate(1, static_cast<Eigen::Index>(draws.count()) + 1);
  return agrees([&] {
    const sdist::Draws mixed = draws.of_mixture(rows, shares, fitted, exact, checkpoint);
    return sum(draws.answer_rows(rows, 0, 2, centiles, {0.1, 0.9}, checkpoint)) +
           sum(sdist::answer(mixed, centiles, draws.count(), {0.1, 0.9})) +
           laws(fitted, rows.predictors.data()).probability(60);
  });
}

}  // namespace

int main() {
  const sdist::Checkpoint checkpoint = [] {};
  const sdist::Law law({0.5, 1.6, 1, 1, 0, 0.5});
  const auto draw = [&](std::size_t size) {
    sdist::Stream stream(1, 0);
    Doubles p(size);
    Doubles x(size);
    for (double& value : p) value = stream.uniform();
    sdist::evaluate_all(law, sdist::Function::kQuantile, {}, p.data(), x.data(), size);
    return x;
  };
  bool passed = agrees([&] { return draw(8192).back(); });

  const Doubles x = draw(60);
  const sdist::Sample sample = sdist::tabulate(x);
  for (const char* name : {"cvm", "ks", "kuiper", "watson", "ad", "mle", "mps", "quantile",
                           "regression_cdf", "regression_density", "graphical", "combined"}) {
    for (const auto scheme : {sdist::Scheme::kNonparametric, sdist::Scheme::kParametric,
                              sdist::Scheme::kCentred, sdist::Scheme::kJackknife}) {
      const sdist::Method* ks = &sdist::find_method("ks");
      const auto* method = scheme == sdist::Scheme::kCentred ? ks : &sdist::find_method(name);
      const sdist::Replicator shared(sample, law, {scheme, 7, method, {}, ks, 0.01, 0});
      passed = agrees([&] { return shared.replicate(3, checkpoint).distance; }) && passed;
    }
  }

  sdist::Settings automatic{{{}, {}, {}, {}, {}, 0.5}, {}, {-5, sdist::kInf}};
  automatic.prior = {{0.8, 0, 0}, {0, 0, 0}, {0.2, 0.2, 1}};
  automatic.refine = true;
  Doubles heaped = x;
  heaped.insert(heaped.end(), 20, 1.0);
  const sdist::Sample tied = sdist::tabulate(heaped);
  const auto draws = [&] {
    const sdist::Estimate mode =
        sdist::refined_fit(tied, sdist::find_method("auto"), automatic, checkpoint);
    double sum = sdist::draw_coefficients(tied, automatic, mode.parameters, 20, checkpoint)[19].x0;
    const sdist::Draws drawn = sdist::draws_of(tied, automatic, mode, checkpoint);
    for (std::size_t i = 0; i < 20; ++i) sum += sdist::shortfall(drawn(i), 0.9);
    return sum;
  };
  passed = agrees(draws) && passed;

  // The threads share the terms and the penalty, and each has its own likelihood of the rows.
  namespace smoothing = sdist::smoothing;
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(60);
  Eigen::MatrixXd ends = Eigen::MatrixXd::Constant(60, 3, -sdist::kInf);
  ends.leftCols(2).colwise() = Eigen::Map<const Eigen::VectorXd>(x.data(), 60);
  const sdist::Responses responses(ends.data(), 60, 3);
  const smoothing::PredictorTerms constant{{ones.data(), 60, 1}};
  const smoothing::Terms terms({constant, constant, constant, constant}, nullptr, 0);
  smoothing::Penalty penalty{smoothing::Arrow(terms.layout()), {}};
  penalty.matrix.corner.diagonal().fill(1e-4);
  const auto descend = [&](smoothing::RowLikelihood&& rows, smoothing::Descent descent) {
    const smoothing::Likelihood likelihood{terms, rows, {ones.data(), 60}, checkpoint};
    return descent(likelihood, penalty, {Eigen::Vector4d(0, 1, 0, -2)}, 1e-8).value;
  };
  const auto trends = [&] {
    return descend(sdist::FamilyRows(responses, terms, {{}, true, {}}), smoothing::damped_newton) +
           descend(sdist::WorkingRows(responses, {10, 0.03}, nullptr), smoothing::quasi_newton);
  };
  passed = agrees(trends) && passed;
  for (const bool skewed : {false, true})
    passed = trend_draws_agree(sample, automatic, skewed) && passed;
  std::puts(passed ? "Threads agree" : "Threads disagree");
  return passed ? 0 : 1;
}
