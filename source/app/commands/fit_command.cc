// `multirate fit`: the constants with which a run comes nearest to its readings.
#include "app/commands/commands.h"

#include "algebra/least_squares.h"
#include "app/trials.h"
#include "base/text.h"
#include "base/text_file.h"
#include "input/values.h"

#include <nlohmann/json.hpp>

namespace multirate::internal {
namespace {

constexpr std::string_view fit_heading = "{\n  \"format\": 1,\n  \"misfit\": ";

/// A constant as the optimiser sees it: from 0, in steps of about 1, and for a positive one by its
/// logarithm.
struct FittedConstant {
  std::string name;
  double lower = -HUGE_VAL, upper = HUGE_VAL, guess = 0;

  bool is_logarithmic() const { return guess > 0 && (lower >= 0 || lower == -HUGE_VAL); }
  double scale() const {
    return guess != 0 ? std::abs(guess) : (std::isfinite(upper - lower) ? (upper - lower) / 4 : 1);
  }
  double value(double x) const {
    return std::clamp(is_logarithmic() ? guess * std::exp(x) : guess + scale() * x, lower, upper);
  }
  double unknown(double value) const {
    return is_logarithmic() ? std::log(std::max(value, 0.0) / guess) : (value - guess) / scale();
  }

  /// A warning about a result with this deviation of its unknown, or nothing.
  std::string doubt(double x, double spread, bool is_degenerate) const {
    constexpr double at_bound = 1e-6;
    constexpr double vanished = 1e-6; // of the guess
    if (is_logarithmic() && value(x) < vanished * guess)
      return quote(name) + " tends to 0, and a positive guess stays positive. To allow less, give "
                           "it a negative lower bound.";
    const double size = is_logarithmic() ? 1 : std::max(1.0, std::abs(value(x)) / scale());
    if (!(spread < size) || is_degenerate)
      return "the readings do not determine " + quote(name) +
             ". Fix it, or add readings that depend on it alone.";
    if (x < unknown(lower) + at_bound || x > unknown(upper) - at_bound)
      return quote(name) +
             " ends at its bound, so its deviation says little. Widen the bound, if that may be.";
    return "";
  }
};

/// "k, G=1:10"
std::vector<FittedConstant> read_constants(const std::string &text) {
  std::vector<FittedConstant> all;
  for (const std::string &item : split(text)) {
    const std::size_t equals = item.find('=');
    FittedConstant &constant =
        all.emplace_back(FittedConstant{std::string(trim(item.substr(0, equals)))});
    if (equals == std::string::npos)
      continue;
    const std::size_t colon = item.find(':', equals);
    if (colon == std::string::npos)
      throw InputError("--constants",
                       "cannot read " + quote(item) + ". Write bounds as NAME=LOWER:UPPER.");
    for (const auto &[part, bound] :
         {std::pair{item.substr(equals + 1, colon - equals - 1), &constant.lower},
          {item.substr(colon + 1), &constant.upper}})
      if (!trim(part).empty())
        *bound = Values(Section()).number({"", part, "--constants", {}});
  }
  return all;
}

class Fit {
public:
  Fit(const Request &request, const Registry &registry)
      : console_(request.quiet, request.listener),
        base_(set_up(read_input(request.file, request.settings), registry, 1, console_)),
        constants_(read_constants(request.constants)),
        trials_(base_, registry, names_of(constants_), "--constants"),
        file_(request.folder() / "fit.json") {
    if (base_.output.readings.size() < constants_.size())
      throw InputError(request.file.string(),
                       "a fit needs at least as many readings within the run as it has "
                       "constants. Add a 'subsection Readings NAME'.");
    for (std::size_t k = 0; k < constants_.size(); ++k)
      if (FittedConstant &c = constants_[k];
          !((c.guess = trials_.values()[k]) >= c.lower && c.guess <= c.upper && c.lower < c.upper))
        throw InputError("--constants", "the first guess of " + quote(c.name) + ", " +
                                            to_text(c.guess) +
                                            ", lies outside its bounds. Change one of them.");
    base_.system->ranks.on_root([&] {
      if (std::error_code ignored;
          fs::exists(file_, ignored) && read_file(file_, SIZE_MAX).rfind(fit_heading, 0) != 0)
        throw InputError(file_.string(), "a fit would replace this file, which is not its own. "
                                         "Move it, or choose another --output.");
      fs::create_directories(request.folder());
    });
  }

  /// Returns the settings of the best run.
  std::vector<std::string> run() {
    Vector lower;
    Vector upper;
    for (const FittedConstant &constant : constants_) {
      lower.push_back(constant.unknown(constant.lower));
      upper.push_back(constant.unknown(constant.upper));
    }
    const LeastSquaresFit found =
        fit_least_squares([&](const Vector &x) { return residuals(x); }, lower, upper);
    if (!found.has_converged)
      console_.warn("the fit has not settled after " + std::to_string(n_runs_) +
                    " runs. Start it again from these values.");
    else if (last_failure_ > 0 &&
             n_runs_ - last_failure_ <= 2 * static_cast<int>(constants_.size() + 1))
      console_.warn("the fit ends beside values at which the run fails, so a better one may lie "
                    "past these. Mend the cause that the failed runs name, or set a bound.");
    report(found);
    std::vector<std::string> settings;
    for (std::size_t k = 0; k < constants_.size(); ++k)
      settings.push_back("Constants/" + constants_[k].name + "=" +
                         to_text(constants_[k].value(found.x[k])));
    return settings;
  }

private:
  using Json = nlohmann::ordered_json;

  /// Nothing if the run fails, unless it is the first.
  std::optional<Vector> residuals(const Vector &x) {
    Vector values;
    std::string text;
    for (std::size_t k = 0; k < x.size(); ++k)
      text += (k > 0 ? ", " : "") + constants_[k].name + " = " +
              to_text(values.emplace_back(constants_[k].value(x[k])), 6);
    const auto failed = [&](const std::exception &error) {
      last_failure_ = n_runs_;
      console_.say("Run " + std::to_string(n_runs_) + ": " + text + ". It failed: " + error.what());
      return std::nullopt;
    };
    try {
      ++n_runs_;
      const Trials::Outcome outcome = trials_.run(values);
      const double misfit = outcome.goals.at("misfit");
      console_.say("Run " + std::to_string(n_runs_) + ": " + text + ", misfit " +
                   to_text(misfit, 6));
      if (misfit < least_) // so that a fit that is stopped leaves its best
        write(summary(x, least_ = misfit, false));
      return outcome.residuals;
    } catch (const InputError &error) {
      if (n_runs_ == 1)
        throw;
      return failed(error);
    } catch (const SolverError &error) {
      if (n_runs_ == 1)
        throw;
      return failed(error);
    }
  }

  Json summary(const Vector &x, double misfit, bool has_converged) const {
    Json json{{"format", 1},
              {"misfit", misfit},
              {"converged", has_converged},
              {"runs", n_runs_},
              {"readings", base_.output.readings.size()}};
    for (std::size_t k = 0; k < x.size(); ++k)
      json["constants"][constants_[k].name]["value"] = constants_[k].value(x[k]);
    return json;
  }

  void write(const Json &json) const {
    base_.system->ranks.on_root([&] { write_atomically(file_, json.dump(2) + "\n"); });
  }

  /// Without given deviations, the scatter about the fit stands for them.
  double variance_of_readings(double misfit) const {
    const std::vector<const Section *> all = base_.parameters.all("Readings");
    const auto spare = static_cast<double>(base_.output.readings.size() - constants_.size());
    const bool are_given = std::any_of(all.begin(), all.end(),
                                       [](const Section *each) { return each->find("Deviation"); });
    return are_given || spare == 0 ? 1 : misfit / spare;
  }

  void report(const LeastSquaresFit &found) {

    const std::size_t n = constants_.size();
    const double variance = variance_of_readings(found.misfit);
    Json json = summary(found.x, found.misfit, found.has_converged);
    std::vector<std::vector<std::string>> rows{{"constant", "value", "deviation"}};
    for (std::size_t k = 0; k < n; ++k) {
      const FittedConstant &constant = constants_[k];
      const double value = constant.value(found.x[k]);
      const double spread = std::sqrt(variance * found.covariance[k * n + k]);
      const double deviation = spread * (constant.is_logarithmic() ? value : constant.scale());
      json["constants"][constant.name]["deviation"] = deviation;
      rows[0].push_back("with " + constant.name);
      rows.push_back({constant.name, to_text(value, 6), to_text(deviation, 3)});
      for (std::size_t l = 0; l < n; ++l) {
        const double correlation =
            found.covariance[k * n + l] /
            std::sqrt(found.covariance[k * n + k] * found.covariance[l * n + l]);
        json["correlations"][constant.name][constants_[l].name] = correlation;
        rows.back().push_back(to_text(correlation, 3));
      }
      if (const std::string doubt = constant.doubt(found.x[k], spread, found.is_degenerate[k]);
          !doubt.empty())
        console_.warn(doubt);
    }
    // Far past what chance gives the sum of squares.
    if (const auto spare = static_cast<double>(base_.output.readings.size() - n);
        found.misfit > variance * (4 * spare + 10))
      console_.warn("the run misses the readings by " +
                    to_text(std::sqrt(found.misfit / std::max(spare, 1.0)), 2) +
                    " times their 'Deviation', so the constants are less sure than they seem. Look "
                    "for what the model lacks, or raise that key.");
    json["warnings"] = console_.warnings();
    write(json);
    console_.table(rows);
  }

  Console console_;
  Setup base_;
  std::vector<FittedConstant> constants_;
  Trials trials_;
  fs::path file_;
  int n_runs_ = 0, last_failure_ = 0;
  double least_ = HUGE_VAL;
};

} // namespace

void fit_command(const Request &request, const Registry &registry) {
  Request best = request;
  for (const std::string &setting : Fit(request, registry).run())
    best.settings.push_back(setting);
  run_command(best, registry);
}

} // namespace multirate::internal
