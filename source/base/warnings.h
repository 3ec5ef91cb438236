// What a user should know, though the work goes on.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace multirate::internal {

/// Each text counts once. All ranks must give the same.
class Warnings {
public:
  using Listener = std::function<void(const std::string &)>;

  Warnings() = default;
  /// The listener receives each new warning.
  explicit Warnings(Listener listener) : listener_(std::move(listener)) {}

  /// `origin` is a place in the user's files, or empty.
  void add(const std::string &origin, const std::string &message);
  const std::vector<std::string> &all() const { return texts_; }

private:
  Listener listener_;
  std::vector<std::string> texts_;
};

} // namespace multirate::internal
