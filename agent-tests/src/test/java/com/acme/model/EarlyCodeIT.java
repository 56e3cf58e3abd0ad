package com.acme.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;

/** Code that runs before an object is constructed, or before the agent is attached. */
class EarlyCodeIT {
  @TempDir Path folder;

  private Java run(String source, String... flags) {
    List<String> command = new ArrayList<>(List.of(flags));
    command.addAll(
        List.of(
            "-cp",
            Project.classPath(Javac.compile(folder.resolve("classes"), source), Project.AGENT),
            "Main"));
    return Java.run(Java.command(command));
  }

  @Test
  @EnabledForJreRange(minVersion = 25)
  void aWriteBeforeTheCallOfSuperIsCheckedAndIsTheObjectsOwn() {
    String source =
        """
        import io.protoweave.*;
        public class Main {
          static class Person implements Proto {
            @Attribute(check = "valid") private int age;
            Person(int age) { this.age = age; super(); }
            static boolean valid(int age) { return age >= 0; }
          }
          static class Adult extends Person { Adult(int age) { super(age); } @Default("age") static int age() { return 18; } }
          public static void main(String[] args) {
            System.out.println(Attributes.state(new Adult(0)));
            try { new Person(-1); } catch (WeaveException e) { System.out.println("refused"); }
          }
        }
        """;
    assertThat(run(source, Project.WITH_AGENT).lines()).containsExactly("{age=0}", "refused");
  }

  @Test
  void aClassThatWasLoadedBeforeALateAttachIsRewrittenAndReported() {
    String source =
        """
        import io.protoweave.*;
        public class Main {
          static class Report implements Delegating { @Attribute(builder = "build") private String text; String build() { return "built"; } }
          static String textOf(Report report) { return report.text; }
          public static void main(String[] args) {
            io.protoweave.agent.Agent.attach();
            System.out.println(textOf(new Report()));
            try { Prototypes.derive(new Report()); } catch (WeaveException e) { System.out.println(e.getMessage()); }
          }
        }
        """;
    Java run = run(source, "-XX:+EnableDynamicAgentLoading");
    assertThat(run.lines()).startsWith("built");
    assertThat(run.out()).contains("Main uses its fields, and was loaded before the agent");
    assertThat(run.err()).contains("Main was loaded before the agent, so its running methods");
  }
}
