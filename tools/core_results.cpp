// Prints results from every part of the core, without R, for tools/portability. Each line has a
// name, the tolerance within which platforms must agree, and a value.
#include <cstdio>
#include <vector>

#include "core/draws/coefficients.h"
#include "core/draws/draws.h"
#include "core/law/moments.h"
#include "core/numerics/cholesky.h"
#include "core/refinement/refined.h"
#include "core/resampling/replicate.h"
#include "core/smoothing/sandwich.h"
#include "core/trend/laws.h"
#include "core/trend/mixture.h"
#include "core/trend/working.h"

namespace {

using Doubles = std::vector<double>;

void show(const char* name, double tolerance, double value) {
  std::printf("%s %g %.17g\n", name, tolerance, value);
}

Doubles evaluated(const sdist::Law& law, sdist::Function function, const Doubles& in) {
  Doubles out(in.size());
  sdist::evaluate_all(law, function, {}, in.data(), out.data(), in.size());
  return out;
}

// By the direct route and through the pieces.
void show_distribution(const sdist::Law& law, const Doubles& p) {
  constexpr double kRounding = 1e-13;
  const Doubles x = evaluated(law, sdist::Function::kQuantile, p);
  for (const double value : x) show("q", kRounding, value);
  for (const auto function : {sdist::Function::kProbability, sdist::Function::kDensity}) {
    const Doubles results = evaluated(law, function, x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      show("pieces", kRounding, results[i]);
      show("direct", kRounding, law(function, {}, x[i]));
    }
  }
  show("mean", kRounding, sdist::moment(law, 1, false));
}

void show_fits(const sdist::Sample& sample, const sdist::Checkpoint& checkpoint) {
  constexpr double kSearch = 1e-6;
  sdist::Settings settings{{{}, {}, {}, {}, {}, 0.5}, {}, {}};
  for (const bool general : {true, false}) {
    if (!general) settings.fixed.gamma = 1;
    for (const char* name : {"cvm", "ks", "kuiper", "watson", "ad", "mle", "mps", "quantile"}) {
      show(name, kSearch,
           sdist::fit(sample, sdist::find_method(name), settings, checkpoint).distance);
    }
  }
  settings.fixed.gamma.reset();
  settings.prior = {{0.8, 0, 0}, {0, 0, 0}, {0.2, 0.2, 1}};
  const sdist::Estimate mode = sdist::fit(sample, sdist::find_method("auto"), settings, checkpoint);
  show("auto", kSearch, mode.distance);
  show("posterior", 1e-4,
       sdist::draw_coefficients(sample, settings, mode.parameters, 20, checkpoint)[9].x0);
}

// A constant trend of the family; and a working one with a location for each of three groups.
void show_trend(const Doubles& y, const sdist::Checkpoint& checkpoint) {
  namespace smoothing = sdist::smoothing;
  const auto size = static_cast<Eigen::Index>(y.size());
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(size);
  Eigen::MatrixXd ends = Eigen::MatrixXd::Constant(size, 3, -sdist::kInf);
  ends.leftCols(2).colwise() = Eigen::Map<const Eigen::VectorXd>(y.data(), size);
  const sdist::Responses responses(ends.data(), size, 3);
  const smoothing::PredictorTerms constant{{ones.data(), size, 1}};
  const auto ridge = [](const smoothing::Terms& terms) {
    smoothing::Arrow matrix(terms.layout());
    for (Eigen::Index i = 0; i < terms.layout().size(); ++i) matrix(i, i) = 1e-2;
    return smoothing::Penalty{matrix, {}};
  };

  const smoothing::Terms plain({constant, constant, constant, constant}, nullptr, 0);
  sdist::FamilyRows family(responses, plain, {{{}, {}, 1, {}, {}, 0.5}, true, {}});
  const smoothing::Likelihood own{plain, family, {ones.data(), size}, checkpoint};
  const smoothing::Mode start{Eigen::Vector4d(0, 2, 0, -2)};
  show("trend", 1e-6, smoothing::damped_newton(own, ridge(plain), start, 1e-10).value);

  std::vector<int> group(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) group[i] = static_cast<int>(i % 3);
  const smoothing::Terms grouped({{constant.dense, ones.data()}, constant}, group.data(), 3);
  sdist::WorkingRows rows(responses, {10, 0.03}, nullptr);
  const smoothing::Likelihood working{grouped, rows, {ones.data(), size}, checkpoint};
  const smoothing::Penalty penalty = ridge(grouped);
  const smoothing::Mode found =
      smoothing::quasi_newton(working, penalty, {Eigen::VectorXd::Zero(5)}, 1e-10);
  show("working", 1e-6, found.value);
  const smoothing::Deletions each{ones, {}, {}};
  const smoothing::Jackknife jackknife(working, each, found, penalty.matrix);
  show("left-out", 1e-4, jackknife.log_likelihoods().sum());
}

// Two skewed rows on the scale of the square root, with a share of zeros; and their mixture.
void show_rows(const sdist::Law& errors, const sdist::Checkpoint& checkpoint) {
  sdist::RowLaws laws;
  laws.scale = {{0, sdist::kInf}, 0.5, 0.1};
  laws.edges = {-3, 5};
  laws.masses = {0};
  laws.odds = 1;
  laws.skewed = true;
  const sdist::Law curved = sdist::with_curve(errors);
  const Doubles first{8, -0.5, 0.3, 0, 0, -1};
  const Doubles second{11, 0.2, -0.2, 0, 0, -2};
  const std::vector<sdist::Law> rows{laws(curved, first.data()), laws(curved, second.data())};
  const sdist::Law mixed = sdist::mixture(rows, {1, 3}, sdist::kFine, checkpoint);
  for (const double p : {0.4, 0.9, 0.999}) {
    const double x = rows[0].quantile(p);
    show("warp", 1e-10, x);
    show("warp", 1e-10, rows[1](sdist::Function::kDensity, {true, true}, x));
    show("mixture", 1e-4, mixed.quantile(p));
  }
}

// A sample with two modes and a heap.
void show_refinement(Doubles x, const sdist::Checkpoint& checkpoint) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = i % 7 == 0 ? 2 : i % 3 == 0 ? x[i] + 9 : x[i];
  const sdist::Sample sample = sdist::tabulate(x);
  sdist::Settings settings{{{}, {}, {}, {}, {}, 0.5}, {}, {}};
  settings.prior = {{0.8, 0, 0}, {0, 0, 0}, {0.2, 0.2, 1}};
  settings.refine = true;
  const sdist::Estimate estimate =
      sdist::refined_fit(sample, sdist::find_method("auto"), settings, checkpoint);
  show("refined", 1e-4, estimate.law(settings).quantile(0.9));
  const sdist::Draws draws = sdist::draws_of(sample, settings, estimate, checkpoint);
  for (std::size_t i = 0; i < 8; ++i) show("draw", 1e-4, draws(i).quantile(0.9));
}

}  // namespace

int main() {
  const sdist::Checkpoint checkpoint = [] {};
  sdist::Stream stream(1, 0);
  Doubles p(200);
  for (double& value : p) value = 0.01 + 0.98 * stream.uniform();
  const sdist::Law law({0.7, 1.9, 1, 1, 0, 0.5});
  show_distribution(law, p);
  show_distribution(sdist::Law({1.3, 1.31, 0.7, 50, 3, 0.5}), p);
  show_distribution(sdist::Law({0.9, 6, 0.8, 1, 0, 0.5}, {0, sdist::kInf}), p);

  for (double& value : p) value = stream.uniform();
  const Doubles x = evaluated(law, sdist::Function::kQuantile, p);
  const sdist::Sample sample = sdist::tabulate(x);
  show_fits(sample, checkpoint);
  show_refinement(x, checkpoint);
  show_trend(x, checkpoint);
  show_rows(law, checkpoint);
  for (const auto scheme : {sdist::Scheme::kNonparametric, sdist::Scheme::kParametric}) {
    const sdist::Settings settings{{{}, {}, 1, {}, {}, 0.5}, {}, {}};
    const sdist::Replicator replicator(
        sample, law, {scheme, 7, &sdist::find_method("cvm"), settings, nullptr, 0, 0});
    show("replicate", 1e-6, replicator.replicate(3, checkpoint).distance);
  }
}
