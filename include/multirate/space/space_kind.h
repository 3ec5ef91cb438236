// Not part of the interface: the elements that a field may have.
#pragma once

namespace multirate::internal {

enum class SpaceKind { continuous, discontinuous, raviart_thomas, global };

} // namespace multirate::internal
