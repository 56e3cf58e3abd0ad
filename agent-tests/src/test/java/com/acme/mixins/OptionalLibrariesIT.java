package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Project;
import io.protoweave.Attribute;
import io.protoweave.mixins.Events;
import io.protoweave.mixins.Node;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.StateMachine;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.StoreException;
import io.protoweave.mixins.Table;
import io.protoweave.mixins.Timestamps;
import java.beans.Introspector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.parser.Parser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OptionalLibrariesIT {
  static class Everything implements Events, Node, StateMachine, Timestamps {
    @Attribute private String text = "";
  }

  static class Kept implements Persistence {
    @Attribute private String text = "";
  }

  static class Program {
    public static void main(String[] args) throws Exception {
      for (String library :
          List.of(
              "org/jsoup/Jsoup",
              "org/h2/mvstore/MVStore",
              "com/fasterxml/jackson/core/JsonParser")) {
        System.out.println(ClassLoader.getSystemResource(library + ".class"));
      }
      Everything parent = new Everything();
      Everything child = Table.of(Everything.class).create(Map.of("text", "tea"));
      parent.append(child);
      parent.on("change", event -> System.out.println(event.data()));
      child.addState("on");
      child.transitionTo("on");
      System.out.println(Table.of(Everything.class).findBy("text", "tea").orElseThrow().id());
      Stream.of(
              Everything.class.getMethods(),
              Everything.class.getDeclaredMethods(),
              Everything.class.getDeclaredFields())
          .flatMap(Stream::of)
          .filter(member -> member.toString().endsWith("getText()"))
          .forEach(member -> System.out.println(member.getName()));
      System.out.println(Introspector.getBeanInfo(Everything.class).getBeanDescriptor().getName());
      try (Store store = Store.open(Path.of(args[0]), Kept.class)) {
        System.out.println("opened");
      } catch (StoreException e) {
        System.out.println(e.getMessage().split("\\.", 2)[0]);
      }
    }
  }

  @Test
  void eventsNodeStateMachineAndModelNeedNone(@TempDir Path folder) {
    Java run =
        Java.run(
            Project.program(
                Program.class,
                List.of(Project.WITH_AGENT),
                Project.libraries("protoweave-mixins"),
                folder.resolve("store.mv")));
    assertThat(run.lines())
        .containsExactly(
            "null",
            "null",
            "null",
            "Change[from=null, to=on]",
            "1",
            "getText",
            "getText",
            "OptionalLibrariesIT$Everything",
            "A store needs jackson-databind, jackson-datatype-jsr310 and h2-mvstore");
    assertThat(run.err()).isEmpty();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void mavenBringsOnlyTheApi() throws IOException {
    Document pom =
        Jsoup.parse(Files.readString(Project.ROOT.resolve("mixins/pom.xml")), Parser.xmlParser());
    assertThat(pom.select("dependency:not(:has(optional:contains(true))) > artifactId").eachText())
        .containsExactly("protoweave-api");
  }
}
