// Bindings for the bootstrap.
#include <Rcpp/Lightest>

#include <cmath>
#include <string>
#include <vector>

#include "convert.h"
#include "core/resampling/replicate.h"
#include "threads.h"

using sdist::Doubles;

namespace {

sdist::Replicator to_replicator(const sdist::Sample& sample, const Rcpp::List& plan) {
  const auto scheme = Rcpp::as<std::string>(plan["scheme"]);
  const sdist::Settings settings = sdist::to_settings(plan);
  return {sample,
          sdist::to_estimate(plan, settings).law(settings),
          {scheme == "parametric"  ? sdist::Scheme::kParametric
           : scheme == "centred"   ? sdist::Scheme::kCentred
           : scheme == "jackknife" ? sdist::Scheme::kJackknife
                                   : sdist::Scheme::kNonparametric,
           static_cast<std::uint64_t>(Rcpp::as<double>(plan["seed"])),
           &sdist::to_method(plan, "method"), settings,
           Rf_isNull(plan["statistic"]) ? nullptr : &sdist::to_method(plan, "statistic"),
           Rcpp::as<double>(plan["resolution"]),
           static_cast<std::size_t>(Rcpp::as<int>(plan["groups"]))}};
}

}  // namespace

// An estimate for each index.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_replicates(const Rcpp::List& data, const Rcpp::List& plan,
                                   const std::vector<int>& indices, int threads) {
  const sdist::Sample sample = sdist::to_sample(data);
  const sdist::Replicator replicator = to_replicator(sample, plan);
  sdist::Estimates result(indices.size(), sdist::to_settings(plan).refine);
  sdist::run_tasks(indices.size(), threads,
                   [&](std::size_t i, std::size_t, const sdist::Checkpoint& checkpoint) {
                     result.set(i, replicator.replicate(indices[i] - 1, checkpoint));
                   });
  return result.wrap();
}

// The points of one resample, its counts as `Sample::counts` lays them out, and the weights of its
// rows.
// [[Rcpp::export(rng = false)]]
std::vector<std::vector<double>> cpp_resample(const Rcpp::List& data, const Rcpp::List& plan,
                                              int index) {
  const sdist::Sample sample = sdist::to_sample(data);
  const sdist::Sample drawn = to_replicator(sample, plan).resample(index - 1);
  Doubles weights;
  for (const sdist::Row& row : drawn.rows) weights.push_back(row.weight);
  return {drawn.x, drawn.counts(), weights};
}

// A column for each index: the counts of one resample, or else a uniform number for each count.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_draws(const std::vector<double>& counts, double seed,
                              const std::vector<int>& indices, bool uniform) {
  Rcpp::NumericMatrix result(static_cast<int>(counts.size()), static_cast<int>(indices.size()));
  double* out = result.begin();
  for (const int index : indices) {
    sdist::Stream stream(static_cast<std::uint64_t>(seed), index - 1);
    const Doubles drawn = uniform ? counts : stream.redraw(counts);
    for (const double count : drawn) *out++ = uniform ? stream.uniform() : count;
  }
  return result;
}

// For each replicate in turn, whether it lacks one observation of each of the given kinds. Tied
// observations are interchangeable, so which of them were drawn is settled by chance.
// [[Rcpp::export(rng = false)]]
Rcpp::RawVector cpp_absences(const std::vector<double>& counts, const std::vector<int>& kinds,
                             double seed, int replicates, int threads) {
  Rcpp::RawVector result(static_cast<R_xlen_t>(kinds.size()) * replicates);
  Rbyte* out = result.begin();
  sdist::run_tasks(replicates, threads, [&](std::size_t i, std::size_t, const sdist::Checkpoint&) {
    sdist::Stream stream(static_cast<std::uint64_t>(seed), i);
    const Doubles drawn = stream.redraw(counts);
    for (std::size_t j = 0; j < kinds.size(); ++j) {
      const double missed = std::pow(1 - 1 / counts[kinds[j] - 1], drawn[kinds[j] - 1]);
      out[i * kinds.size() + j] = static_cast<Rbyte>(stream.uniform() < missed);
    }
  });
  return result;
}
