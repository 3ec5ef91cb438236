#include "app/release_1_0.h"

#include "base/text.h"
#include "input/values.h"

namespace multirate::internal {
namespace {

bool corrects_biot(Section &root) {
  const Entry *physics = root.find("Physics");
  const Entry *correction = root.open("Model").find("Sub-step correction");
  return physics != nullptr && same_word(physics->value, "biot") &&
         (correction == nullptr || same_word(correction->value, "full") ||
          Values(root).flag(*correction));
}

} // namespace

std::vector<std::string> behave_as_release_1_0(Section &root) {
  if (!corrects_biot(root) || root.open("Model").find("Force balance") != nullptr)
    return {};
  root.open("Model").set("Force balance", "over steps", root.origin);
  return {"Model/Force balance = over steps"};
}

void keep_earlier_defaults(const std::string &fingerprint, Section &root) {
  for (const auto &[key, value] :
       {std::pair{"Sub-step correction", "true"}, {"Reference temperature", "0"}})
    if (fingerprint.find("model/" + fold(key) + " = " + value + "\n") != std::string::npos &&
        root.open("Model").find(key) == nullptr)
      root.open("Model").set(key, value, root.origin);
}

bool is_of_release_1_0(const std::string &fingerprint) {
  return fingerprint.find("\nmodel/force balance = ") == std::string::npos;
}

void remove_later_keys(Section &root) {
  for (const auto &[section, key] :
       {std::pair{"Mesh", "Merge nodes"}, {"Mesh", "Axisymmetric"}, {"Adaptivity", "Space"}})
    if (const Entry *entry = root.open(section).find(key);
        entry != nullptr && !Values(root).flag(*entry))
      root.open(section).set(key, "");
  Section &model = root.open("Model");
  if (const Entry *balance = model.find("Force balance");
      balance != nullptr && same_word(root.require("Physics").value, "biot")) {
    const bool at_ends = same_word(balance->value, "at step ends") ||
                         (same_word(balance->value, "auto") && corrects_biot(root));
    model.set("Force balance", at_ends ? "at step ends" : "");
  }
}

} // namespace multirate::internal
