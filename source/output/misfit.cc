#include "output/misfit.h"

#include "base/text.h"

namespace multirate::internal {

void Misfit::see(const ProbeTable &probes, const SlabValues &values) {
  const Slab &slab = values.slab;
  for (std::size_t i = 0; i < readings_.size(); ++i)
    if (const double t = readings_[i].time;
        t <= slab.end && (t > slab.start || slab.start == slab.end))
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
