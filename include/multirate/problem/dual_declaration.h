// In deal.II 9.4, the norm() of a tensor calls std::sqrt by that name, and so finds only what is
// declared before its header. With that version the CMake target includes this one ahead of every
// file. Later ones find Dual's own functions.
#pragma once

/// @cond INTERNAL
namespace multirate {
template <int n>
class Dual;
} // namespace multirate

namespace std {
template <int n>
multirate::Dual<n> sqrt(const multirate::Dual<n> &a);
template <int n>
multirate::Dual<n> abs(const multirate::Dual<n> &a);
} // namespace std
/// @endcond
