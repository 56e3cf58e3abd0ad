package com.acme.launch;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Project;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StartIT {
  static final List<String> WOVEN =
      List.of("plain advised", "base own", "0", "title", "plain advised patched 1 base own");

  @Test
  void underTheFlagEverythingWorksAndNothingIsPrinted() {
    Java run = Programs.run(Programs.Features.class, Project.API, Project.WITH_AGENT);
    assertThat(run.lines()).isEqualTo(WOVEN);
    assertThat(run.err()).isEmpty();
  }

  @Test
  void givenTwiceItWeavesOnce() {
    assertThat(
            Programs.run(
                    Programs.Features.class, Project.API, Project.WITH_AGENT, Project.WITH_AGENT)
                .lines())
        .isEqualTo(WOVEN);
  }

  @Test
  void withoutTheAgentTheFirstMarkedClassWarnsOnceAndTheRestThrows() {
    Java run = Programs.run(Programs.Features.class, Project.API);
    assertThat(run.err().lines()).singleElement().asString().contains("-javaagent:");
    assertThat(run.lines().get(0)).isEqualTo("plain");
    assertThat(run.lines().subList(1, 5))
        .allMatch(line -> line.contains("WeaveException") && line.contains("-javaagent:"));
  }

  @Test
  void theAgentJarOnTheClassPathDoesNotAttachUnasked() {
    assertThat(Programs.run(Programs.Features.class, Project.AGENT).lines().get(0))
        .isEqualTo("plain");
  }

  @Test
  void attachStartsItInAJvmWithoutTheFlag() {
    Java run =
        Programs.run(Programs.AttachFirst.class, Project.AGENT, "-XX:+EnableDynamicAgentLoading");
    assertThat(run.lines()).startsWith("attached").endsWith(WOVEN.toArray(String[]::new));
    assertThat(run.err()).isEmpty();
  }

  @Test
  void classesLoadedBeforeAttachGetAllThatNeedsNoNewMemberAndTheRestIsReported() {
    Java run = Programs.run(Programs.AttachLate.class, Project.AGENT);
    assertThat(run.lines()).startsWith("plain").endsWith(WOVEN.toArray(String[]::new));
    assertThat(run.err())
        .contains("Programs$Marked was loaded before the agent, so it cannot gain title()");
  }

  @ParameterizedTest
  @ValueSource(strings = {"-XX:+DisableAttachMechanism", "-XX:-EnableDynamicAgentLoading"})
  void aRefusedAttachNamesTheFlag(String flag) {
    assertThat(Programs.run(Programs.AttachFirst.class, Project.AGENT, flag).lines().get(0))
        .contains("WeaveException", "-javaagent:", flag.substring("-XX:+".length()));
  }

  @Test
  void mistakesAreLogged() {
    Java run = Programs.run(Programs.Mistakes.class, Project.API, Project.WITH_AGENT);
    assertThat(run.lines().get(0)).contains("ExceptionInInitializerError");
    assertThat(run.err())
        .contains(
            "Cannot weave com.acme.launch.Programs$Broken",
            "\"absent\"",
            "Forgetful is not marked");
  }

  @Test
  void applicationCodeGainsNoAccessToTheJdk() {
    assertThat(Programs.run(Programs.PeekAtTheJdk.class, Project.API, Project.WITH_AGENT).lines())
        .containsExactly("9", "false", "false");
  }

  @Test
  void theTourPrintsWhatHappens() {
    assertThat(Java.run(Project.WITH_AGENT, "-jar", Project.DEMO.toString()).lines())
        .map(line -> line.strip().replaceAll(" +", " "))
        .containsSubsequence(
            "north's trail [2 for 10, 3 for 15]",
            "selling nothing cannot sell 0 items",
            "label[tea, 3] 3 x tea, 15 in all",
            "with the bug north 55, south 55",
            "north alone fixed north 45, south 55",
            "the class fixed north 45, south 45",
            "the fix taken back north 55, south 55");
  }

  @Test
  void javaToolOptionsStartIt() {
    ProcessBuilder program = Project.program(Programs.Features.class, List.of(), new Path[0]);
    program.environment().put("JAVA_TOOL_OPTIONS", "\"" + Project.WITH_AGENT + "\"");
    assertThat(Java.run(program).lines()).isEqualTo(WOVEN);
  }
}
