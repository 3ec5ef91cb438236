#include "algebra/strong_components.h"

#include <gtest/gtest.h>

using namespace multirate::internal;

TEST(StrongComponents, ComeAfterWhatTheyNeed) {
  const std::vector<std::vector<int>> expected{{4}, {1, 2, 3}, {0}, {5}};
  EXPECT_EQ(strong_components({{0, 2}, {3, 4}, {1}, {2}, {}, {0, 4}}), expected);
}
