#include "base/warnings.h"

#include <algorithm>

namespace multirate::internal {

void Warnings::add(const std::string &origin, const std::string &message) {
  const std::string text = origin.empty() ? message : origin + ": " + message;
  if (std::find(texts_.begin(), texts_.end(), text) != texts_.end())
    return;
  texts_.push_back(text);
  if (listener_)
    listener_(text);
}

} // namespace multirate::internal
