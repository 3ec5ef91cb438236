// The exchange between ranks. The tests of this folder hold on any number of them.
#include "algebra/model_problems.h"
#include "support/program.h"

using namespace model;

TEST(GhostExchange, GathersAndScattersEntriesInAnyOrder) {
  const Partition rows = spread(10);
  const int n_ranks = rows.ranks.size();
  const std::vector<int> wanted{9, 0, 4, 9, 5};
  const GhostExchange exchange(rows, wanted);

  Vector both = vector_of(rows, [](int i) { return i; });
  for (const double entry : vector_of(rows, [](int i) { return -10 * i; }))
    both.push_back(entry);
  EXPECT_EQ(exchange.gather(both.data(), 2), (Vector{9, 0, 4, 9, 5, -90, 0, -40, -90, -50}));

  Vector values{1, 2, 3, 4, -5};
  Vector sums(rows.n_owned(), 1);
  exchange.scatter(values, sums.data());
  const Vector added{2, 0, 0, 0, 3, -5, 0, 0, 0, 5};
  EXPECT_EQ(sums, vector_of(rows, [&](int i) { return 1 + n_ranks * added[i]; }));

  rescale(values, 1 + rows.ranks.rank());
  Vector maxima(rows.n_owned(), -99);
  exchange.scatter(values, maxima.data(), GhostExchange::Combine::max);
  EXPECT_EQ(rows.ranks.concatenate(maxima), (Vector{2.0 * n_ranks, -99, -99, -99, 3.0 * n_ranks, -5,
                                                    -99, -99, -99, 4.0 * n_ranks}));
}

TEST(Ranks, TheAlgebraHoldsOnTwoAndOnThreeOfWhichOneIsEmpty) {
  for (const int n : {2, 3}) {
    support::Words command = support::program({}, n);
    command.back() = support::fs::read_symlink("/proc/self/exe");
    command.emplace_back("--gtest_filter=-Ranks.*:SparseMatrix.*");
    const support::Finished finished = support::execute(command);
    EXPECT_EQ(finished.status, 0) << finished.out << finished.err;
  }
}
