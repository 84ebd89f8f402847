#include "convert.h"

#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "core/numerics/pages.h"

namespace sdist {
namespace {

Doubles to_long_vector(const Rcpp::NumericVector& values) {
  Doubles result;
  reserve_large(result, values.size());
  result.assign(values.begin(), values.end());
  return result;
}

void add_rows(const Rcpp::List& rows, Sample& sample) {
  const Rcpp::IntegerVector kind = rows["kind"];
  const Rcpp::IntegerVector entry = rows["entry"];
  const Rcpp::NumericVector weight = rows["weight"];
  const Rcpp::NumericVector count = rows["count"];
  Rcpp::IntegerVector cluster;
  if (rows.containsElementNamed("cluster")) cluster = rows["cluster"];
  const bool clustered = cluster.size() > 0;
  const R_xlen_t size = kind.size();
  sample.rows.reserve(size);
  for (R_xlen_t i = 0; i < size; ++i) {
    const int from = entry.begin()[i];
    sample.rows.push_back({static_cast<std::size_t>(kind.begin()[i] - 1), from - 1,
                           weight.begin()[i], count.begin()[i],
                           static_cast<std::size_t>(clustered ? cluster.begin()[i] - 1 : 0)});
    if (from == 0) continue;
    sample.entering.resize(sample.size());
    sample.entering[from - 1] += sample.rows.back().count * sample.rows.back().weight;
  }
}

Design to_design(const Rcpp::List& list) {
  Design design;
  const auto indices = [&](const char* name) {
    std::vector<std::size_t> result;
    if (!list.containsElementNamed(name) || Rf_isNull(list[name])) return result;
    for (const int index : Rcpp::IntegerVector(list[name])) result.push_back(index - 1);
    return result;
  };
  design.stratum = indices("stratum");
  design.key = indices("key");
  design.psu = indices("psu");
  if (!design.key.empty()) {
    const Rcpp::NumericMatrix loadings = list["loadings"];
    for (int i = 0; i < loadings.nrow(); ++i) {
      design.loadings.emplace_back(loadings.row(i).begin(), loadings.row(i).end());
    }
  }
  design.freedom = Rcpp::as<double>(list["freedom"]);
  if (list.containsElementNamed("effect")) design.effect = Rcpp::as<double>(list["effect"]);
  if (list.containsElementNamed("pairing")) {
    const auto pairing = Rcpp::as<Doubles>(list["pairing"]);
    design.pairing = {pairing[0], static_cast<std::size_t>(pairing[1])};
  }
  return design;
}

}  // namespace

Rcpp::NumericVector unwritten_vector(std::size_t size) {
  Rcpp::NumericVector result(Rcpp::no_init(static_cast<R_xlen_t>(size)));
  prefer_large_pages(result.begin(), size);
  return result;
}

Parameters to_parameters(const double* theta, double F0) {
  return {theta[0], theta[1], theta[2], theta[3], theta[4], F0};
}

Fixed to_fixed(const Doubles& held, double F0) {
  const auto given = [&](int i) {
    return std::isnan(held[i]) ? std::nullopt : std::optional(held[i]);
  };
  return {given(0), given(1), given(2), given(3), given(4), F0};
}

Sample to_sample(const Rcpp::List& data, bool targets) {
  Sample sample;
  sample.x = to_long_vector(data["x"]);
  sample.weight = to_long_vector(data["weight"]);
  sample.binned = Rcpp::as<std::string>(data["kind"]) == "binned";
  const auto left = Rcpp::as<std::vector<int>>(data["left"]);
  const auto right = Rcpp::as<std::vector<int>>(data["right"]);
  const auto count = Rcpp::as<Doubles>(data["count"]);
  for (std::size_t i = 0; i < count.size(); ++i) {
    sample.intervals.push_back({left[i] - 1, right[i] - 1, count[i]});
  }
  if (data.containsElementNamed("rows")) add_rows(data["rows"], sample);
  if (data.containsElementNamed("design")) sample.design = to_design(data["design"]);
  if (!targets) return sample;
  complete(sample);
  // The caller may bring its own target probabilities, with its own limits for the ends.
  if (data.containsElementNamed("target")) {
    sample.lower = sample.upper = Rcpp::as<Doubles>(data["target"]);
    sample.floor = Rcpp::as<double>(data["floor"]);
    sample.ceiling = Rcpp::as<double>(data["ceiling"]);
    sample.conditional = Rcpp::as<bool>(data["conditional"]);
  }
  return sample;
}

Settings to_settings(const Rcpp::List& spec) {
  const auto starts = Rcpp::as<Doubles>(spec["starts"]);

  const auto bounds = Rcpp::as<Doubles>(spec["bounds"]);
  Settings settings{to_fixed(Rcpp::as<Doubles>(spec["held"]), Rcpp::as<double>(spec["F0"])),
                    {},
                    {bounds[0], bounds[1]}};
  if (!Rf_isNull(spec["prior"])) {
    const auto c = Rcpp::as<Doubles>(spec["prior"]);
    settings.prior = {{c[0], c[1], c[2]}, {c[3], c[4], c[5]}, {c[6], c[7], c[8]}};
    settings.step = Rcpp::as<double>(spec["step"]);
    settings.refine = Rcpp::as<bool>(spec["refine"]);
    settings.whole = Rcpp::as<bool>(spec["whole"]);
    settings.errors = Rcpp::as<bool>(spec["of_errors"]);
  }
  for (std::size_t i = 0; i < starts.size(); i += kParameters) {
    settings.starts.push_back(to_parameters(&starts[i], settings.fixed.F0));
  }
  return settings;
}

const Method& to_method(const Rcpp::List& list, const char* field) {
  return find_method(Rcpp::as<std::string>(list[field]));
}

Refinement to_refinement(SEXP list, const Bounds& bounds) {
  Refinement result;
  if (Rf_isNull(list)) return result;
  const auto field = [list](R_xlen_t i) { return Rcpp::as<Doubles>(VECTOR_ELT(list, i)); };
  const Doubles at = field(0);
  const Doubles mass = field(1);
  for (std::size_t i = 0; i < at.size(); ++i) result.heaps.push_back({at[i], mass[i]});
  const Doubles tails = field(4);
  result.curve.emplace(field(2), field(3),
                       std::array<Flank, 2>{{{tails[0], tails[1]}, {tails[2], tails[3]}}}, bounds);
  return result;
}

Estimate to_estimate(const Rcpp::List& plan, const Settings& settings) {
  const auto theta = Rcpp::as<Doubles>(plan["theta"]);
  Estimate estimate{to_parameters(theta.data(), settings.fixed.F0),
                    {theta[kParameters], theta[kParameters + 1]}};
  estimate.status = Status::kConverged;
  estimate.refinement = to_refinement(plan["refinement"], settings.bounds);
  return estimate;
}

Law to_curved_law(const Rcpp::List& law, bool whole) {
  const auto theta = Rcpp::as<Doubles>(law["theta"]);
  const auto ends = Rcpp::as<Doubles>(law["bounds"]);
  const Bounds bounds{ends[0], ends[1]};
  return with_curve(Law(to_parameters(theta.data(), Rcpp::as<double>(law["F0"])), bounds,
                        {theta[kParameters], theta[kParameters + 1]},
                        to_refinement(law["refinement"], bounds), whole));
}

Scale to_scale(const Doubles& scale) { return {{scale[0], scale[1]}, scale[2], scale[3]}; }

RowLaws to_row_laws(const Rcpp::List& links) {
  const auto numbers = [&](const char* name) { return Rcpp::as<Doubles>(links[name]); };
  const Doubles typical = numbers("typical");
  const Doubles edges = numbers("edges");
  const Doubles held = numbers("held");
  return {to_scale(numbers("scale")),
          Rcpp::as<bool>(links["whole"]),
          {typical[0], typical[1], typical[2], typical[3], typical[4]},
          {edges[0], edges[1]},
          numbers("masses"),
          Rcpp::as<std::size_t>(links["odds"]),
          held.empty() ? std::nullopt : std::optional(to_fixed(held, 0.5)),
          !held.empty() && Rcpp::as<bool>(links["reshaped"]),
          Rcpp::as<double>(links["reach"]),
          Rcpp::as<bool>(links["skewed"]),
          static_cast<Kind>(Rcpp::as<int>(links["kind"])),
          Rcpp::as<bool>(links["exposed"]),
          Rcpp::as<double>(links["log_typical"]),
          Rcpp::as<double>(links["regularity"]),
          Rcpp::as<std::vector<int>>(links["cuts"]),
          numbers("gaps"),
          numbers("levels"),
          {Rcpp::as<double>(links["bend"])}};
}

std::vector<Question> to_questions(const Rcpp::List& list) {
  const auto kinds = Rcpp::as<std::vector<std::string>>(list.names());
  std::vector<Question> questions;
  for (R_xlen_t i = 0; i < list.size(); ++i) {
    questions.push_back({{kinds[i][0], {kinds[i] != "p"}}, Rcpp::as<Doubles>(list[i])});
  }
  return questions;
}

Rcpp::NumericVector wrap_laws(const Draws& draws, std::size_t count, const Parameters& parameters) {
  Estimates result(count, true);
  for (std::size_t draw = 0; draw < count; ++draw) {
    const Law law = draws(draw);
    Estimate estimate{parameters, law.atoms()};
    estimate.status = Status::kConverged;
    estimate.refinement = law.refinement();
    result.set(draw, std::move(estimate));
  }
  return result.wrap();
}

void Estimates::set(std::size_t index, Estimate estimate) {
  const Parameters& p = estimate.parameters;
  double* out = &fields_[index * kEstimateFields];
  for (const double field : {p.g, p.h, p.gamma, p.alpha, p.x0, estimate.atoms[0], estimate.atoms[1],
                             estimate.distance}) {
    *out++ = estimate.found() ? field : NA_REAL;
  }
  *out++ = static_cast<double>(estimate.status);
  *out++ = static_cast<double>(estimate.edge);
  *out = static_cast<double>(estimate.rule);
  if (estimate.refinement.curve) refined_[index] = std::move(estimate);
}

Rcpp::NumericVector Estimates::wrap() const {
  Rcpp::NumericVector result(fields_.begin(), fields_.end());
  if (refined_.empty()) return result;
  const Rcpp::CharacterVector names{"at", "mass", "odds", "place", "tails", "df"};
  Rcpp::List refinements(refined_.size());
  for (std::size_t i = 0; i < refined_.size(); ++i) {
    const auto& [heaps, curve] = refined_[i].refinement;
    if (!curve) continue;
    Doubles at;
    Doubles mass;
    for (const PointMass& heap : heaps) {
      at.push_back(heap.at);
      mass.push_back(heap.mass);
    }
    const auto& [low, high] = curve->flanks();
    Rcpp::List one = Rcpp::List::create(at, mass, curve->odds(), curve->place(),
                                        Doubles{low.scale, low.index, high.scale, high.index},
                                        refined_[i].freedom);
    one.names() = names;
    refinements[static_cast<R_xlen_t>(i)] = one;
  }
  result.attr("refinements") = refinements;
  return result;
}

}  // namespace sdist
