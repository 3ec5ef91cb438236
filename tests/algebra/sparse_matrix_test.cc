#include "algebra/sparse_matrix.h"

#include <gtest/gtest.h>

using namespace multirate::internal;
using Numbers = std::vector<double>;

TEST(SparseMatrix, SumsItsRowsAndHasItsTranspose) {
  SparseRows held; // the rows of [1 0 2; 0 0 -7], in reverse
  for (std::vector<std::pair<int, double>> row :
       {std::vector<std::pair<int, double>>{{2, -3}, {2, -4}}, {{2, 2}, {0, 1}}})
    held.append(row);
  const Communicator ranks = Communicator::world();
  const SparseMatrix matrix = SparseMatrix::sum_of(held, {1, 0}, {ranks, 2}, {ranks, 3});
  const Numbers x{1, 10, 100};
  EXPECT_EQ(matrix.times(x.data()), (Numbers{201, -700}));
  EXPECT_EQ(matrix.transposed_times(x.data()), (Numbers{1, 0, -68}));
  EXPECT_EQ(matrix.transposed().times(x.data()), (Numbers{1, 0, -68}));
  EXPECT_EQ(matrix.column_maxima(), (Numbers{1, 0, 7}));
}
