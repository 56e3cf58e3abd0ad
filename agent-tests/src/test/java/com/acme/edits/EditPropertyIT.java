package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Upgrades random programs in a running JVM, and compares each result with that of a fresh JVM
 * which has loaded the new classes. {@code -Dseeds=500} runs more.
 */
class EditPropertyIT {
  /** The versions to go through. Version 0 is reached by a revert. */
  private static final List<Integer> STEPS = List.of(1, 2, 0, 2, 0);

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anUpgradedJvmAgreesWithAFreshOne(boolean startsCold, @TempDir Path folder)
      throws IOException {
    long count = Math.max(1, Long.getLong("seeds", 20) / 4);
    List<Long> seeds =
        LongStream.range(0, count).map(seed -> 2 * seed + (startsCold ? 1 : 0)).boxed().toList();
    Map<RandomProgram, String> expected = new HashMap<>();
    for (int version = 0; version <= 2; version++) {
      List<RandomProgram> programs = programs(seeds, version);
      try (Service fresh =
          Service.start(
              folder.resolve("v" + version),
              List.of(),
              programs.stream().map(RandomProgram::source).toArray(String[]::new))) {
        programs.forEach(
            program -> expected.put(program, fresh.call(program.home() + ".Probe.show")));
      }
    }
    assertThat(expected.values()).allMatch(result -> result.matches("\\[[-\\d, ]*+]"));
    assertThat(Set.copyOf(expected.values()))
        .as("edits change results")
        .hasSizeGreaterThan(2 * seeds.size());
    try (Service live = new Service(folder, "-cp", folder.resolve("v0/app").toString(), "Driver")) {
      for (long seed : seeds) {
        String home = new RandomProgram(seed, 0).home();
        if (!startsCold) {
          live.call(home + ".Probe.show");
        }
        for (int version : STEPS) {
          RandomProgram program = new RandomProgram(seed, version);
          Java run =
              version == 0
                  ? Cli.call("revert", live.pid(), home)
                  : Cli.call("apply", live.pid(), folder.resolve("v" + version + "/app/" + home));
          assertThat(run.err()).as("%s", program).isEmpty();
          assertThat(live.call(home + ".Probe.show"))
              .as("%s after%n%s", program, run.out())
              .isEqualTo(expected.get(program));
        }
      }
    }
  }

  private static List<RandomProgram> programs(List<Long> seeds, int version) {
    return seeds.stream().map(seed -> new RandomProgram(seed, version)).toList();
  }
}
