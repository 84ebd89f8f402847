// Bindings through which the tests look at the steps of a refinement and of its draws.
#include <Rcpp/Lightest>

#include <vector>

#include "convert.h"
#include "core/draws/scatter.h"
#include "core/draws/spread.h"
#include "core/numerics/stream.h"
#include "core/refinement/refined.h"

using sdist::Doubles;
using sdist::elements;

// For one of R's `draw_job()`: the knots; the cells, as seen and with what is unseen; the wide
// prior and its mode; and `count` scattered copies of that, with no widening.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_inspect(const Rcpp::List& job, int count) {
  const sdist::Sample sample = sdist::to_sample(job[0]);
  const sdist::Settings settings = sdist::to_settings(job[1]);
  const sdist::Records records(sample, sdist::reading_of(settings));
  const sdist::Refiner refiner(records, settings, std::nullopt, [] {});
  const sdist::Law law = refiner.estimate().law(settings);
  const sdist::Wide wide(refiner, law);
  const auto table = [](const sdist::Cells& cells) {
    Doubles rows;
    for (Eigen::Index i = 0; i < cells.size(); ++i) {
      rows.insert(rows.end(), {i + 1.0, i + 1.0, cells.single[i]});
    }
    for (const auto& [first, end, weight] : cells.ranges) {
      rows.insert(rows.end(), {first + 1.0, end + 0.0, weight});
    }
    return rows;
  };
  const sdist::Scatter scatter(wide.cells, wide.mode.probability,
                               sdist::spread_of(refiner, law, wide).own);
  sdist::Stream stream(0, 0);
  Doubles scattered;
  for (int i = 0; i < count; ++i) {
    Eigen::VectorXd normals(scatter.freedom());
    for (Eigen::Index j = 0; j < normals.size(); ++j) normals[j] = stream.normal();
    Eigen::VectorXd probability = wide.mode.probability;
    scatter.apply(scatter.change(normals), 1, probability);
    scattered.insert(scattered.end(), probability.data(), probability.data() + probability.size());
  }
  return Rcpp::wrap(std::vector<Doubles>{refiner.knots().x, table(wide.seen), table(wide.cells),
                                         elements(wide.precision), elements(wide.mode.s),
                                         elements(wide.mode.probability), scattered});
}
