// The subsection Sensitivity: the derivatives of goals by the constants of a file.
#pragma once

#include "adapt/gradients.h"
#include "app/trials.h"

namespace multirate::internal {

class Sensitivity {
public:
  /// Checks the subsection. Null if the file asks for no derivatives. The setup must outlive it.
  static std::unique_ptr<Sensitivity> read(const Setup &setup, const Registry &registry);

  Sensitivity(const Setup &setup, std::vector<std::string> goals, Trials trials);

  /// What the run must show its slabs to, in place of `observer`.
  Observer &watch(Observer &observer);
  /// After the run.
  decltype(RunFacts::gradients) gradients(Console &console) const;

private:
  const Setup &setup_;
  std::vector<std::string> goals_;
  Trials trials_;
  Family family_;
  std::optional<KeptRun> run_;
};

} // namespace multirate::internal
