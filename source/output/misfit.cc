#include "output/misfit.h"

#include "base/text.h"

namespace multirate::internal {

namespace {

bool lies_in(const Slab &slab, double t) {
  return t <= slab.end && (t > slab.start || slab.start == slab.end);
}

} // namespace

double misfit_on(const SlabValues &values, const std::vector<Reading> &readings,
                 const ProbeTable &probes, GoalGradient *gradient) {
  double sum = 0;
  for (const auto &[column, t, value, deviation] : readings) {
    if (!lies_in(values.slab, t))
      continue;
    const Series &series = probes.series()[column];
    const double residual = (values_of({series}, values, {t})[0] - value) / deviation;
    sum += residual * residual;
    for (std::size_t k = 0; gradient != nullptr && k < series.terms.size(); ++k)
      add_term_gradient(series.terms[k], values, t, 2 * residual / deviation, *gradient);
  }
  return values.slab.shape->system().ranks.is_root() ? sum : 0;
}

void Misfit::see(const ProbeTable &probes, const SlabValues &values) {
  for (std::size_t i = 0; i < readings_.size(); ++i)
    if (const double t = readings_[i].time; lies_in(values.slab, t))
      computed[i] = values_of({probes.series()[readings_[i].column]}, values, {t})[0];
}

Vector Misfit::residuals() const {
  Vector result;
  for (std::size_t i = 0; i < readings_.size(); ++i)
    result.push_back(
        std::isnan(computed[i]) ? 0 : (computed[i] - readings_[i].value) / readings_[i].deviation);
  return result;
}

double Misfit::value() const {
  const Vector all = residuals();
  return dot(all, all);
}

std::string Misfit::table(const ProbeTable &probes) const {
  std::string text = "column,time,read,deviation,computed\n";
  for (std::size_t i = 0; i < readings_.size(); ++i) {
    const auto &[column, time, value, deviation] = readings_[i];
    text += join({csv_text(probes.series()[column].name), to_text(time), to_text(value),
                  to_text(deviation), csv_number_text(computed[i])},
                 ",") +
            "\n";
  }
  return text;
}

} // namespace multirate::internal
