package com.acme.launch;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/**
 * A program that never patches links no call site, and has the JDK generate no class for a method
 * handle or a lambda. The same program can still be patched later.
 */
class MethodHandleFootprintIT {
  /** Matches the JDK's trace of a call site, and the JVM's log of a class that the JDK has spun. */
  private static final Pattern MACHINERY =
      Pattern.compile(
          "^linkCallSite |(LambdaForm\\$[A-Z]+/|\\$\\$Lambda|Species_|InjectedInvoker).* source: (?!shared|jrt)");

  private static void check(Class<?> program, String unpatched, String patched) {
    List<String> lines =
        Programs.run(
                program,
                Project.API,
                Project.WITH_AGENT,
                "-Xlog:class+load",
                "-Djava.lang.invoke.MethodHandle.TRACE_METHOD_LINKAGE=true")
            .lines();
    assertThat(lines.stream().filter(line -> line.startsWith("= ")))
        .containsExactly("= " + unpatched, "= " + patched, "= " + unpatched);
    int patching = lines.indexOf(LoadTimePrograms.PATCHING);
    assertThat(machinery(lines.subList(lines.indexOf(LoadTimePrograms.START), patching))).isEmpty();
    assertThat(machinery(lines.subList(patching, lines.size())))
        .as("the pattern finds what a patch needs")
        .anyMatch(line -> line.startsWith("linkCallSite "))
        .anyMatch(line -> line.contains("LambdaForm$"));
  }

  private static List<String> machinery(List<String> lines) {
    return lines.stream().filter(MACHINERY.asPredicate()).toList();
  }

  @Test
  void stateInAClassAndInAMarker() {
    check(LoadTimePrograms.State.class, "[1, 2, 1, 5]", "[10, 20, 1, 5]");
  }

  @Test
  void aMixinsAdviceAndFields() {
    check(LoadTimePrograms.MixinAdvice.class, "[22]", "[33]");
  }

  @Test
  void mixinMethodsAndSuperInBothSpellings() {
    check(LoadTimePrograms.MixinMethods.class, "[1038, 19, 16]", "[1036, 18, 16]");
  }

  @Test
  void layersOnAMethodThatIsInheritedFromAnUnmarkedClass() {
    check(LoadTimePrograms.Inherited.class, "[19, 40, true]", "[119, 240, true]");
  }

  @Test
  void selfShadowsHelpersAndLocksInAnAbstractMixin() {
    check(LoadTimePrograms.MixinMembers.class, "[1101, 2214, 10, true]", "[1101, 2224, 20, true]");
  }

  @Test
  void aroundAdviceOfAClassAMixinAndAMarker() {
    check(LoadTimePrograms.AroundAdvice.class, "[102, 22]", "[-102, 22]");
  }

  @Test
  void initMethodsAfterChainedConstructors() {
    check(
        LoadTimePrograms.Inits.class,
        "[[open, 3, ready], [open, 4, ready]]",
        "[[open, 3, ready, -3], [open, 4, ready, -4]]");
  }
}
