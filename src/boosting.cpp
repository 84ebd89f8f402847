// Bindings for the refinement of a trend. `features` has a column for each row. A sum of trees
// is a matrix with a column for each node, and the fields below in its rows.
#include <Rcpp/Lightest>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "convert.h"
#include "core/boosting/halves.h"
#include "core/trend/blend.h"
#include "threads.h"

namespace boosting = sdist::boosting;

namespace {

// Saved trends have these. `kEdge` is that of the round in a root, and below -1 in any other node.
enum Field : std::uint8_t {
  kEdge,
  kFeature,
  kSalt,
  kCut,
  kLowChild,
  kValues,
  kFields = kValues + boosting::kPredictors
};

boosting::Features to_features(const Rcpp::NumericMatrix& values,
                               const std::vector<bool>& factors) {
  return {
      Eigen::Map<const Eigen::MatrixXd>(values.begin(), values.nrow(), values.ncol()).cast<float>(),
      factors};
}

Rcpp::NumericMatrix to_r(const boosting::Sum& sum) {
  std::vector<double> fields;
  for (const auto& [tree, edge] : sum) {
    for (const boosting::Node& node : tree) {
      const double root = &node == tree.data() ? edge : -2;
      fields.insert(fields.end(),
                    {root, 1.0 * node.split.feature, 1.0 * node.split.salt, node.split.cut,
                     1.0 * node.low, node.values[0], node.values[1], node.values[2]});
    }
  }
  return {kFields, static_cast<int>(fields.size() / kFields), fields.begin()};
}

boosting::Sum to_sum(const Rcpp::NumericMatrix& nodes) {
  boosting::Sum sum;
  for (const double* own = nodes.begin(); own != nodes.end(); own += kFields) {
    if (own[kEdge] >= -1) sum.push_back({{}, static_cast<int>(own[kEdge])});
    const boosting::Split split{static_cast<int>(own[kFeature]),
                                static_cast<std::uint32_t>(own[kSalt]),
                                static_cast<float>(own[kCut])};
    sum.back().tree.push_back(
        {split, static_cast<int>(own[kLowChild]),
         Eigen::Array4d(own[kValues], own[kValues + 1], own[kValues + 2], 0).cast<float>()});
  }
  return sum;
}

// What the splits in each feature gained, and how many they are.
Rcpp::NumericMatrix split_totals(const std::vector<boosting::Sum>& halves, int features) {
  Rcpp::NumericMatrix totals(features, 2);
  for (const boosting::Sum& sum : halves) {
    for (const boosting::Round& round : sum) {
      for (const boosting::Node& node : round.tree) {
        if (node.is_leaf()) continue;
        totals(node.split.feature, 0) += node.gain;
        ++totals(node.split.feature, 1);
      }
    }
  }
  return totals;
}

// Calls `task` with the first row of each block, and their number.
template <typename Task>
void in_blocks(std::size_t rows, int threads, const Task& task) {
  constexpr std::size_t kRows = 128;
  sdist::run_tasks((rows + kRows - 1) / kRows, threads,
                   [&](std::size_t i, std::size_t, const sdist::Checkpoint&) {
                     task(i * kRows, std::min(kRows, rows - i * kRows));
                   });
}

}  // namespace

// `rows` has the fields of an `Observation` in its columns, with NA in the second for a ratio.
// `left_out` has the quantiles of each row at `levels`, as cpp_tilts() gives them. `tick` is called
// after every few rounds.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_boost(const Rcpp::NumericMatrix& features, const std::vector<bool>& factors,
                     const Rcpp::NumericMatrix& rows, const Rcpp::List& settings,
                     const std::vector<double>& levels, const Rcpp::Function& tick, int threads) {
  std::vector<boosting::Observation> observations;
  for (int i = 0; i < rows.nrow(); ++i) {
    const auto at = [&](int column) { return static_cast<float>(rows(i, column)); };
    const bool ratio = std::isnan(rows(i, 1));
    observations.push_back({{at(0), at(1), at(2), ratio},
                            at(3),
                            rows(i, 4),
                            static_cast<std::uint32_t>(rows(i, 5) - 1)});
  }
  const auto number = [&](const char* name) { return Rcpp::as<double>(settings[name]); };
  const Rcpp::NumericVector rates = settings["rates"];
  const auto whole = [&](const char* name) { return Rcpp::as<int>(settings[name]); };
  const boosting::Boosted found = boosting::boost(
      to_features(features, factors), observations,
      {{whole("depth"), whole("tries"), number("ridge")},
       whole("pairs"),
       whole("most_rounds"),
       Eigen::Array4d(rates.begin()).cast<float>(),
       number("least_progress"),
       whole("tree_rows")},
      [&](std::size_t size, const auto& task) {
        // The batches are short, so R's thread takes tasks too while the others start.
        sdist::run_tasks(
            size, threads,
            [&](std::size_t i, std::size_t, const sdist::Checkpoint& own) { task(i, own); }, [] {});
      },
      [&] { tick(); });
  Rcpp::List halves;
  for (const boosting::Sum& sum : found.halves) halves.push_back(to_r(sum));
  Rcpp::NumericMatrix left_out(static_cast<int>(levels.size()), rows.nrow());
  in_blocks(observations.size(), threads,
            [&, out = left_out.begin()](std::size_t first, std::size_t count) {
              for (std::size_t i = first; i < first + count; ++i)
                found.left_out[i].quantiles(levels, out + i * levels.size());
            });
  Rcpp::List result;
  result["halves"] = halves;
  result["widening"] = found.widening;
  result["gain"] = found.gain;
  result["splits"] = split_totals(found.halves, features.nrow());
  result["left_out"] = left_out;
  return result;
}

// The log odds at which the tilt of each row has each of `levels`, with a column for each row. If
// the halves are wanted `apart`, the columns for each of them follow, and last those for the first
// half of the rounds. `reach` is that of the ramps.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_tilts(const Rcpp::List& boosted, const Rcpp::NumericMatrix& features,
                              const std::vector<double>& levels, float reach, bool apart,
                              int threads) {
  std::vector<boosting::Sum> halves;
  for (const Rcpp::NumericMatrix nodes : Rcpp::List(boosted["halves"]))
    halves.push_back(to_sum(nodes));
  const auto widening = Rcpp::as<float>(boosted["widening"]);
  const boosting::Features own = to_features(features, {});
  const auto size = static_cast<std::size_t>(features.ncol());
  Rcpp::NumericMatrix result(static_cast<int>(levels.size()),
                             static_cast<int>(size * (apart ? 2 + halves.size() : 1)));
  double* out = result.begin();
  in_blocks(size, threads, [&](std::size_t first, std::size_t count) {
    const auto write = [&](const std::vector<boosting::Tilt>& tilts, std::size_t block) {
      for (std::size_t i = 0; i < count; ++i) {
        tilts[i].quantiles(levels, out + (block * size + first + i) * levels.size());
      }
    };
    boosting::Ramps ramps(own, first, count, reach);
    std::vector<boosting::Tilt> means(count);
    std::vector<boosting::Tilt> early(count);
    for (std::size_t half = 0; half < halves.size(); ++half) {
      const boosting::Sum& sum = halves[half];
      std::vector<boosting::Tilt> tilts(count, {boosting::Values(0, widening / 2, 0, 0)});
      const auto add = [&](std::size_t from, std::size_t to, std::vector<boosting::Tilt>& total) {
        for (std::size_t round = from; round < to; ++round) {
          const std::vector<boosting::Values>& values = ramps.values(sum[round].tree);
          for (std::size_t i = 0; i < count; ++i) sum[round].add(values[i], tilts[i]);
        }
        for (std::size_t i = 0; i < count; ++i) {
          total[i].add(tilts[i], 1.0F / static_cast<float>(halves.size()));
        }
      };
      add(0, sum.size() / 2, early);
      for (boosting::Tilt& tilt : tilts) tilt.values[boosting::kLogStretch] += widening / 2;
      add(sum.size() / 2, sum.size(), means);
      if (apart) write(tilts, 1 + half);
    }
    write(means, 0);
    if (apart) write(early, 1 + halves.size());
  });
  return result;
}

// The tilts that a `Blend` gives, with a row for each column of `own` and of `overall`. The columns
// of `predictors` are recycled along those. `settings` has the fields of the blend.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_blended(const Rcpp::NumericMatrix& own, const Rcpp::NumericVector& overall,
                                const Rcpp::List& settings, const Rcpp::NumericMatrix& predictors,
                                const Rcpp::List& links, const Rcpp::List& errors, int threads) {
  const auto numbers = [&](const char* name) { return Rcpp::as<sdist::Doubles>(settings[name]); };
  const sdist::Blend blend{numbers("levels"),
                           numbers("weight")[0],
                           numbers("y"),
                           numbers("p"),
                           {numbers("reach")[0], numbers("reach")[1]}};
  const sdist::RowLaws laws = sdist::to_row_laws(links);
  const sdist::Law law = sdist::to_curved_law(errors);
  Rcpp::NumericMatrix result(own.ncol(), own.nrow());
  const Eigen::Map<const Eigen::MatrixXd> rows(predictors.begin(), predictors.nrow(),
                                               predictors.ncol());
  Eigen::Map<Eigen::MatrixXd> tilts(result.begin(), own.ncol(), own.nrow());
  const double* first_own = own.begin();
  const double* first_overall = blend.weight > 0 ? overall.begin() : first_own;
  in_blocks(rows.cols(), threads, [&](std::size_t first, std::size_t count) {
    Eigen::RowVectorXd tilt(tilts.cols());
    for (std::size_t row = first; row < first + count; ++row) {
      const auto column = static_cast<Eigen::Index>(row);
      if (rows.col(column).hasNaN()) continue;
      const sdist::Law base = laws(law, rows.col(column).data());
      for (Eigen::Index i = column; i < tilts.rows(); i += rows.cols()) {
        blend(base, first_own + i * tilt.size(), first_overall + i * tilt.size(), tilt.data());
        tilts.row(i) = tilt;
      }
    }
  });
  return result;
}
