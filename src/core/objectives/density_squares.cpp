// Least squares between the heights of a histogram and alpha (F^g - F^h) at the bins' midpoints.
#include <cmath>

#include "core/data/bins.h"
#include "core/objectives/accumulator.h"
#include "core/objectives/log_terms.h"

namespace sdist {
namespace {

bool density_squares(const Model& model, Local& result) {
  Accumulator sum;
  double heights = 0;
  for (const Bin& bin : bins(model.sample())) {
    const LogTerm term = log_density(model.candidate().shape, model.chain(),
                                     {Level::from_lower(bin.probability), Gradient::Zero()});
    const double density = model.candidate().alpha * std::exp(term.value);
    const double error = density - bin.height;
    sum.add(error * error, 2 * error, 2, density * term.score);
    heights += bin.height * bin.height;
  }
  result.reset(kCoordinates);
  sum.flush(result);
  result.scale = result.value + 1e-12 * heights;
  return true;
}

}  // namespace

const Objective kDensitySquares{density_squares, nullptr, false, false, &kDensitySquares};

}  // namespace sdist
