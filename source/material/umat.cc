// Calls an Abaqus UMAT. Its components go 11, 22, 33, 12, 13, 23, as deal.II's do, but its shear
// strains are twice the tensor's.
#include <multirate/material/soil_laws.h>

#include "base/text.h"

#include <dlfcn.h>

#include <filesystem>
#include <mutex>

namespace multirate {
namespace {

using Real = double *;
using Whole = int *;
/// The last argument is the length of the name, which Fortran passes unseen.
using Subroutine = void (*)(Real, Real, Real, Real, Real, Real, Real, Real, Real, Real, Real, Real,
                            Real, Real, Real, Real, Real, Real, char *, Whole, Whole, Whole, Whole,
                            Real, Whole, Real, Real, Real, Real, Real, Real, Whole, Whole, Whole,
                            Whole, Whole, Whole, std::size_t);

/// Old subroutines keep their work in SAVE or COMMON, so only one may run at a time.
std::mutex one_at_a_time;

struct Umat {
  Subroutine subroutine;
  std::vector<double> properties;
  int n_states, n_components;
  std::string origin;

  int n_variables() const { return n_states; }

  Symmetric3<> stress(const Symmetric3<> &increment, LawPoint &point, Tangent &tangent) const {
    if (point.reduction != 1)
      throw std::runtime_error(
          origin + ": a UMAT has no strength that could be reduced. Remove Model/Safety factor.");
    std::array<double, 6> stress{};
    std::array<double, 6> strain{};
    std::array<double, 6> change{};
    for (int k = 0; k < 6; ++k) {
      stress[k] = point.stress.access_raw_entry(k);
      strain[k] = point.strain.access_raw_entry(k) * (k < 3 ? 1 : 2);
      change[k] = increment.access_raw_entry(k) * (k < 3 ? 1 : 2);
    }
    std::array<double, 36> slopes{};
    const double next_step =
        call(stress.data(), slopes.data(), strain.data(), change.data(), point);

    const std::string place = " at " + internal::describe(point.at.x, 3);
    const auto is_finite = [](double x) { return std::isfinite(x); };
    if (!std::all_of(stress.begin(), stress.end(), is_finite) ||
        !std::all_of(slopes.begin(), slopes.end(), is_finite))
      throw InputError(origin,
                       "the UMAT returns NaN or infinity" + place +
                           ". Check its 'Properties' and the number of its 'State variables'.");
    if (next_step < 1)
      throw InputError(origin, "the UMAT asks for a shorter step" + place + ". Use more slabs.");
    Symmetric3<> result;
    for (int i = 0; i < n_components; ++i) {
      result.access_raw_entry(i) = stress[i];
      const auto row = Symmetric3<>::unrolled_to_component_indices(i);
      for (int k = 0; k < n_components; ++k) {
        const auto column = Symmetric3<>::unrolled_to_component_indices(k);
        tangent[row[0]][row[1]][column[0]][column[1]] = slopes[k * n_components + i];
      }
    }
    return result;
  }

  /// Returns PNEWDT. What has no meaning here is zero, or the identity.
  double call(Real stress, Real slopes, Real strain, Real change, const LawPoint &point) const {
    constexpr std::size_t name_length = 80;
    std::array<double, 3> energies{};
    std::array<double, 14> heat{};
    std::array<double, 4> fields{};
    std::array<double, 9> rotation{1, 0, 0, 0, 1, 0, 0, 0, 1};
    std::array gradients{rotation, rotation};
    std::array times{point.at.time - point.duration, point.at.time - point.duration};
    double duration = point.duration;
    double next_step = 1e36;
    double size = point.at.diameter;
    Coordinates x = point.at.x;
    std::string name = std::string("UMAT").append(name_length - 4, ' ');
    std::vector<double> own = properties;
    own.push_back(0);
    std::array counts{3, n_components - 3, n_components, n_states,
                      static_cast<int>(properties.size())};
    std::array numbers{static_cast<int>(point.at.cell) + 1, 1, 1, 1, 1, 1, 0, 0, 0};
    const std::lock_guard lock(one_at_a_time);
    subroutine(stress, point.variables, slopes, energies.data(), &energies[1], &energies[2],
               heat.data(), &heat[1], &heat[7], &heat[13], strain, change, times.data(), &duration,
               fields.data(), &fields[1], &fields[2], &fields[3], name.data(), counts.data(),
               &counts[1], &counts[2], &counts[3], own.data(), &counts[4], x.data(),
               rotation.data(), &next_step, &size, gradients[0].data(), gradients[1].data(),
               numbers.data(), &numbers[1], &numbers[2], &numbers[3], &numbers[5], &numbers[4],
               name_length);
    return next_step;
  }
};

} // namespace

void load_library(const std::string &file) {
  if (dlopen(std::filesystem::absolute(file).c_str(), RTLD_NOW | RTLD_GLOBAL) == nullptr)
    throw InputError(
        file,
        std::string("this cannot be loaded (") + dlerror() +
            "). Build it as a shared library, as with: gfortran -shared -fPIC umat.f -o umat.so");
}

Law umat(std::vector<double> properties, int n_state_variables, int dimension,
         const std::string &origin) {
  for (const char *name : {"umat_", "umat", "UMAT"})
    if (void *found = dlsym(RTLD_DEFAULT, name))
      return Umat{reinterpret_cast<Subroutine>(found), std::move(properties), n_state_variables,
                  dimension == 2 ? 4 : 6, origin};
  throw InputError(
      origin,
      "no library with a subroutine UMAT is loaded. Name it on the command line: --load FILE.");
}

} // namespace multirate
