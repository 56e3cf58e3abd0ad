package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NamedModuleIT {
  @TempDir Path folder;

  @Test
  void aModuleThatOpensNothingStoresAndBindsAModel() {
    String modules =
        Project.classPath(Project.API, Project.ROOT.resolve("mixins/target/protoweave-mixins.jar"))
            + File.pathSeparator
            + Project.classPath(
                Project.libraries(
                    "jsoup|h2-mvstore|jackson-(core|databind|annotations|datatype-jsr310)"));
    Path app =
        Javac.compile(
            folder.resolve("app"),
            List.of("-p", modules),
            """
        module app {
          requires io.protoweave.mixins;
          requires org.jsoup;
          requires com.h2database.mvstore;
          requires com.fasterxml.jackson.databind;
          requires com.fasterxml.jackson.datatype.jsr310;
        }
        """,
            """
        package app;
        import io.protoweave.*;
        import io.protoweave.mixins.*;
        public class Note implements Persistence {
          @Attribute private String text = "";
          @Attribute(hidden = true) private String pin = "";
          static class Notes implements Binder<Note> {}
          public static void main(String[] args) {
            java.nio.file.Path file = java.nio.file.Path.of(args[0]);
            try (Store store = Store.open(file, Note.class)) { Table.of(Note.class).create(java.util.Map.of("text", "tea", "pin", "7")); }
            try (Store store = Store.open(file, Note.class)) {
              org.jsoup.nodes.Element list = new org.jsoup.nodes.Element("ul");
              new Notes().bindAll(Note.class, list, "<li>${text}</li>");
              System.out.println(list.text() + Table.of(Note.class).first().get().pin);
            }
          }
        }
        """);
    assertThat(
            Java.run(
                    Project.WITH_AGENT,
                    "-p",
                    app + File.pathSeparator + modules,
                    "-m",
                    "app/app.Note",
                    folder.resolve("notes.mv").toString())
                .lines())
        .containsExactly("tea7");
  }
}
