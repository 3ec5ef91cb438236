#include "output/result_files.h"
#include "support/program.h"

#include <cmath>

using namespace support;

namespace {

std::map<fs::path, std::string> contents(const fs::path &folder) {
  std::map<fs::path, std::string> files;
  for (const auto &entry : fs::recursive_directory_iterator(folder))
    files[entry.path()] = entry.is_directory() ? "" : content(entry.path());
  return files;
}

/// What a Python statement prints, with the mesh that meshio reads from a file as `m`.
std::string inspect(const fs::path &file, const std::string &statement) {
  const Finished python =
      execute({"/usr/bin/python3", "-c",
               "import meshio, sys; m = meshio.read(sys.argv[1]); " + statement, file});
  return python.out + python.err;
}

} // namespace

TEST(Probes, HaveARowForEveryStepEndOfAnyClock) {
  const Output output =
      run(case_file("patch_2d"), {"Probe my point/Point=0.5,0.25"}); // 2:3 in two slabs
  const std::vector<double> twelfths{0, 2, 3, 4, 6, 8, 9, 10, 12};
  ASSERT_EQ(output.probes.at("time").size(), twelfths.size());
  for (const double twelfth : twelfths) {
    EXPECT_NEAR(output.at("my_point.pressure", twelfth / 12), 1 + twelfth / 12, 1e-13);
    EXPECT_NEAR(output.at("my_point.displacement_x", twelfth / 12), 0.75 * (1 + twelfth / 12),
                1e-13);
  }
  EXPECT_EQ(output["unknowns/pressure"], 12 * 6 * 2);
}

TEST(Probes, ShowNoNegativeZero) {
  const Output output =
      run(case_file("terzaghi"), goal("r", "reaction", "displacement x", "Over=xmin") +
                                     Words{"Goal r/Factor=-1", "Output/Histories=r"});
  EXPECT_FALSE(std::signbit(output.probes.at("r").front()));
}

TEST(Snapshots, HoldStressAndFluxWithAllTheirDigits) {
  // At t = 1, ∇u = [2 2; −2 4] and p = 2 x + 4 y, with λ = μ = K = 1.
  const Output output = run(case_file("patch_2d"), {"Output/Snapshots=all"});
  EXPECT_TRUE(holds(content(output.folder / "solution.pvd"),
                    {R"(timestep="1" part="0" file="solution-00008.vtu")"}));
  EXPECT_EQ(inspect(output.folder / "solution-00008.vtu",
                    "d = m.point_data; p = m.points @ [2, 4, 0]; print(max(abs(e).max() for e in "
                    "(d['pressure'] - p, "
                    "d['darcy_flux'] - [-2, -4, 0], d['effective_stress'] - [10, 0, 0, 0, 14, 0, "
                    "0, 0, 6], d['stress'][:, 8] - 6 + p)) < 1e-11)"),
            "True\n");
}

TEST(Snapshots, AreSpreadEvenly) {
  const Output output = run(case_file("terzaghi"), {"Output/Snapshots=2"});
  EXPECT_TRUE(holds(content(output.folder / "solution.pvd"),
                    {R"("0.5" part="0" file="solution-00000.vtu")",
                     R"("1" part="0" file="solution-00001.vtu")"}));
}

TEST(Names, StayText) {
  const std::string name = "=1+1,\"<$x^$>\"`";
  const Output output =
      run(new_file("a.prm", content(case_file("terzaghi")) + "subsection Probe " + name +
                                "\nset Point = 1\nend\n" + "subsection Goal " + name +
                                "\nset Type = integral\nset Fields = pressure\nend\n"));
  EXPECT_GT(output["goals/" + name], 0);
  EXPECT_TRUE(holds(content(output.folder / "probes.csv"), {R"(,"'=1+1,""<$x^$>""`.pressure")"}));
  EXPECT_EQ(multirate::internal::xml_text("<&\">"), "&#60;&#38;&#34;&#62;");
  EXPECT_EQ(execute(program({"plot", output.folder})).status, 0);
}

TEST(ResultFolder, WrongInputLeavesEarlierResultsAsTheyWere) {
  const fs::path folder = run(case_file("terzaghi"), {"Output/Snapshots=3"}).folder;
  const auto before = contents(folder);
  for (const char *setting :
       {"Time/Slabs=0", "Boundary xmax/Traction x=sqrt((t - 0.5)^2 - 0.01)"}) {
    EXPECT_TRUE(refuses(
        [&] {
          run(case_file("terzaghi"), {setting, "Output/Snapshots=all"}, folder);
        },
        {"terzaghi.prm"}));
    EXPECT_EQ(contents(folder), before);
  }
}

TEST(ResultFolder, ANewRunReplacesResultsAndNothingElse) {
  const fs::path folder = run(case_file("terzaghi"), {"Output/Snapshots=3"}).folder;
  overwrite(folder / "notes.txt", "mine");
  const std::string probes = content(folder / "probes.csv");
  run(folder / "parameters.prm", {}, folder);
  EXPECT_EQ(content(folder / "probes.csv"), probes);
  EXPECT_EQ(content(folder / "notes.txt"), "mine");
  EXPECT_FALSE(fs::exists(folder / "solution-00000.vtu"));

  const fs::path own = new_file("parameters.prm", content(case_file("terzaghi")));
  EXPECT_TRUE(refuses([&] { run(own, {}, own.parent_path()); }, {"overwrite"}));
}

TEST(ResultFolder, AUsersDataAreNotOverwritten) {
  const fs::path own = new_file("steps.csv", "0,0\n1,1\n");
  EXPECT_TRUE(refuses([&] { run(case_file("terzaghi"), {}, own.parent_path()); },
                      {"steps.csv", "no run wrote"}));
  EXPECT_EQ(content(own), "0,0\n1,1\n");

  const fs::path folder = run(case_file("terzaghi")).folder;
  const Words read_back{"Table q/File=" + (folder / "probes.csv").string()};
  EXPECT_TRUE(
      refuses([&] { run(case_file("terzaghi"), read_back, folder); }, {"probes.csv", "it reads"}));
  const fs::path outer = new_file("outer.prm", "include " + (folder / "parameters.prm").string());
  EXPECT_TRUE(refuses([&] { run(outer, {}, folder); }, {"parameters.prm", "it reads"}));
  overwrite(folder / "parameters.prm", content(case_file("terzaghi")));
  EXPECT_TRUE(refuses([&] { run(case_file("terzaghi"), {}, folder); }, {"no run wrote"}));
}

TEST(ResultFolder, AUsersFileBesideEarlierResultsIsNotOverwritten) {
  const fs::path folder = run(case_file("terzaghi")).folder;
  for (const char *name : {"summary.json", "probes.csv", "cycles.csv", "solution-00007.vtu"}) {
    overwrite(folder / name, "time,level\n0,1\n");
    const auto before = contents(folder);
    EXPECT_TRUE(refuses([&] { run(case_file("terzaghi"), {}, folder); }, {name, "no run wrote"}));
    EXPECT_EQ(contents(folder), before);
    fs::remove(folder / name);
  }
}

TEST(ResultFolder, AStudyOverwritesOnlyItsOwnFiles) {
  const fs::path folder = new_folder();
  const auto study = [&](const Words &settings = {}) {
    return execute(
        program(Words{"study", case_file("terzaghi"), "--levels", "1", "--output", folder} +
                set(goal("p", "integral", "pressure", "Over=all") + settings)));
  };
  for (const char *name : {"study.csv", "study-unfinished.csv"}) {
    overwrite(folder / name, "0,1\n");
    EXPECT_TRUE(holds(study().err, {name, "no study wrote"}));
    EXPECT_EQ(content(folder / name), "0,1\n");
    fs::remove(folder / name);
  }
  overwrite(folder / "study.png", "mine");
  EXPECT_EQ(study().status, 0);
  EXPECT_EQ(study().status, 0);
  EXPECT_EQ(content(folder / "study.png"), "mine");
  EXPECT_TRUE(fs::exists(folder / "study-2.png"));
  EXPECT_FALSE(fs::exists(folder / "study-3.png"));
  EXPECT_TRUE(holds(
      study({"Table q/File=" + (folder / "study.csv").string(), "Table q/Columns=slabs,value"}).err,
      {"study.csv", "it reads"}));
}

TEST(ResultFolder, AUsersPicturesStay) {
  const fs::path folder = run(case_file("terzaghi")).folder;
  overwrite(folder / "probes.png", "mine");
  EXPECT_EQ(execute(program({"plot", folder})).status, 0);
  EXPECT_TRUE(fs::exists(folder / "probes-2.png") && fs::exists(folder / "clocks.png"));
  run(case_file("terzaghi"), {}, folder);
  EXPECT_FALSE(fs::exists(folder / "probes-2.png") || fs::exists(folder / "clocks.png"));
  EXPECT_EQ(content(folder / "probes.png"), "mine");
}

TEST(ResultFiles, AreKnownByTheirContentAndTheirCompany) {
  using namespace multirate::internal;
  for (const char *stored : {"1.0/finished", "1.0/interrupted", "1.1/adapted", "1.1/flow"})
    for (const Writer writer : {Writer::run, Writer::study})
      EXPECT_TRUE(foreign_files(writer, source_folder() / "tests/compatibility" / stored).empty());

  const fs::path folder = new_folder();
  for (const char *name : {"summary.json", "probes.csv", "solution.pvd", "solution-00000.vtu"})
    fs::copy(source_folder() / "tests/compatibility/1.1/flow" / name, folder);
  overwrite(folder / "checkpoint.bin", "mine");
  overwrite(folder / "solution-1.vtu", "under a name that no run needs");
  EXPECT_EQ(foreign_files(Writer::run, folder).size(), 5U);
  overwrite(folder / "parameters.prm", std::string(repeat_heading) + "\nset Histories = \\#1\n");
  EXPECT_TRUE(foreign_files(Writer::run, folder).empty());
  overwrite(folder / "parameters.prm", content(folder / "parameters.prm") + "set B = 2 # mine\n");
  fs::create_directory(folder / "steps.csv");
  fs::create_symlink("nowhere", folder / "cycles.csv");
  EXPECT_EQ(foreign_files(Writer::run, folder).size(), 3U);
}

TEST(ResultFolder, AFullDiskGivesAnErrorAndNoSummary) {
  const fs::path folder = run(case_file("terzaghi")).folder;
  const Finished finished =
      execute(Words{"prlimit", "--fsize=1000000"} +
              program(Words{"run", case_file("terzaghi"), "--output", folder} +
                      set({"Mesh/Cells=2", "Time/pressure/Steps per slab=5000",
                           "Time/pressure/Element=dG(0)"})));
  EXPECT_EQ(finished.status, 1);
  EXPECT_TRUE(holds(finished.err, {"Cannot write", "probes.csv", "--output", ".earlier-1"}));
  EXPECT_TRUE(fs::exists(folder / ".earlier-1/summary.json"));
  EXPECT_FALSE(fs::exists(folder / "summary.json"));
  EXPECT_TRUE(holds(
      execute(program({"run", case_file("terzaghi"), "--output", new_file("plain", "") / "below"}))
          .err,
      {"Cannot write"}));
}
