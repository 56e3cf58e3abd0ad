package com.acme.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands and the patch folder, on an interface's abstract method. */
class InterfaceCommandsIT {
  private static final String PEOPLE =
      """
      package shop;
      public interface People extends org.springframework.data.repository.ListCrudRepository<Person, Long> {
        java.util.List<Person> findByName(String name);
      }
      """;
  private static final String PERSON =
      """
      package shop;
      @jakarta.persistence.Entity
      public class Person {
        @jakarta.persistence.Id Long id = 1L;
        String name = "Ann";
      }
      """;
  private static final String APP =
      """
      package shop;
      import org.springframework.data.jpa.repository.support.JpaRepositoryFactory;
      public class App {
        static final People PEOPLE = open();
        static People open() {
          var manager = new org.hibernate.cfg.Configuration().addAnnotatedClass(Person.class)
              .setProperty("hibernate.connection.url", "jdbc:h2:mem:shop").setProperty("hibernate.hbm2ddl.auto", "create")
              .buildSessionFactory().createEntityManager();
          People people = new JpaRepositoryFactory(manager).getRepository(People.class);
          manager.getTransaction().begin();
          people.save(new Person());
          manager.getTransaction().commit();
          return people;
        }
        static Object find() { return PEOPLE.findByName("xxAnn").size() + " " + PEOPLE.findByName("xAnn").size(); }
        static Object count() { return PEOPLE.count(); }
      }
      """;
  private static final String FIX =
      """
      import io.protoweave.*;
      import shop.*;
      public class Fix extends Mixin<People> {
        public java.util.List<Person> findByName(String name) { return _super.findByName(name.substring(1)); }
      }
      """;

  @TempDir Path folder;

  @Test
  void aSpringDataRepositoryTakesAPackedPatchAWatchAndASource() throws Exception {
    String libraries =
        Project.classPath(
            Project.libraries(
                "spring-.*|hibernate-.*|jakarta\\..*|jboss-logging|jandex|classmate|byte-buddy|antlr4-runtime|h2|slf4j-api|jaxb-.*|txw2|istack-.*"));
    Path classes =
        Javac.compile(
            folder.resolve("app"), List.of("-cp", libraries), Service.DRIVER, PEOPLE, PERSON, APP);
    String classPath = classes + File.pathSeparator + libraries;
    Path patches = Files.createDirectory(folder.resolve("patches"));
    Path jar = Cli.pack(patches.resolve("fix.jar"), classPath, FIX);
    try (Service shop =
        new Service(
            folder,
            "-XX:TieredStopAtLevel=1",
            Project.WITH_AGENT + "=patches=" + patches,
            "-cp",
            classPath,
            "Driver")) {
      // The fix drops one letter, so only the second name is found if it runs exactly once.
      assertThat(shop.call("shop.App.find")).as(shop::log).isEqualTo("0 1");

      Watching finding = new Watching(shop, "shop.People", "findByName", "--count", "2");
      shop.call("shop.App.find");
      assertThat(finding.calls())
          .satisfiesExactly(
              first -> assertThat(first).isEqualTo("shop.People.findByName(\"xxAnn\") returned []"),
              second ->
                  assertThat(second)
                      .startsWith("shop.People.findByName(\"xAnn\") returned [Person{"));

      Files.delete(jar);
      shop.awaitAnswer("shop.App.find", "0 0");
      assertThat(Cli.call("apply", shop.pid(), Javac.save(folder, FIX)).lines())
          .containsExactly("Applied Fix:", "  shop.People.findByName(String)");
      assertThat(shop.call("shop.App.find")).isEqualTo("0 1");
      assertThat(Cli.call("inspect", shop.pid(), "shop.People").out())
          .contains("by patch Fix", "each implementation");

      // Both the proxy and the SimpleJpaRepository behind it implement this interface.
      String onBoth =
          "import io.protoweave.*; public class More extends Mixin<org.springframework.data.repository.CrudRepository<?, ?>> {"
              + " public long count() { return _super.count() + 100; } }";
      Cli.call("apply", shop.pid(), Javac.save(folder, onBoth)).lines();
      assertThat(shop.call("shop.App.count")).isEqualTo("101");
      assertThat(shop.log()).doesNotContain("Warning");
    }
  }

  private static final String LOGIN = "package shop; public interface Login { String getWord(); }";
  private static final String DESK =
      """
      package shop;
      public class Desk {
        static final Login LAMBDA = () -> "lambda";
        static Login login = new Guest();
        static Object show() { return login.getWord(); }
        static Object other() throws Exception { return ((Login) Class.forName("shop.User").getDeclaredConstructor().newInstance()).getWord(); }
      }
      """;
  private static final String GUEST =
      "package shop; class Guest implements Login { public String getWord() { return \"guest\"; } }";
  private static final String USER =
      """
      package shop;
      class User implements Login, io.protoweave.Proto {
        @io.protoweave.Attribute(hidden = true) private String word = "secret";
        public String getWord() { return word; }
      }
      """;

  @Test
  void aWatchAndAPatchReachLaterClassesAndSayThatLambdasAreNotCovered() throws Exception {
    try (Service shop =
        Service.start(folder, List.of(Project.WITH_AGENT), LOGIN, DESK, GUEST, USER)) {
      assertThat(shop.call("shop.Desk.show")).isEqualTo("guest");
      Watching watching = new Watching(shop, "shop.*", "get*", "--count", "2");
      shop.call("shop.Desk.show");
      shop.call("shop.Desk.other");
      assertThat(watching.calls())
          .containsExactly(
              "shop.Login.getWord() returned \"guest\"", "shop.Login.getWord() returned <hidden>");
      assertThat(watching.end().err())
          .containsPattern("not watched: .*Lambda.* implements shop.Login");

      String fix =
          "public class Fix extends io.protoweave.Mixin<shop.Login> { public String getWord() { return _super.getWord() + '!'; } }";
      assertThat(Cli.call("apply", shop.pid(), Javac.save(folder, fix)).err())
          .contains(
              "Lambdas and method references that implement shop.Login.getWord() are not covered");
      String edited =
          DESK.replace("return login.getWord();", "return new Added().getWord();")
              + "class Added implements Login { public String getWord() { return \"added\"; } }";
      Cli.call("apply", shop.pid(), Javac.save(folder, edited)).lines();
      assertThat(shop.call("shop.Desk.show")).isEqualTo("added!");
    }
  }

  @Test
  void aWatchThatAttachesTheAgentReachesAProxyThatIsThereAlready() throws Exception {
    String gate =
        """
        package shop;
        public class Gate {
          static final Login PROXY = (Login) java.lang.reflect.Proxy.newProxyInstance(Gate.class.getClassLoader(),
              new Class<?>[] {Login.class}, (self, method, args) -> method.invoke(new Guest(), args));
          static Object show() { return PROXY.getWord(); }
          static Object fail() { return new Guest() { public String getWord() { throw new IllegalStateException(); } }.getWord(); }
        }
        """;
    try (Service shop = Service.start(folder, List.of(), LOGIN, GUEST, gate)) {
      assertThat(shop.call("shop.Gate.show")).isEqualTo("guest");
      Watching watching = new Watching(shop, "Login", "getWord", "--count", "2");
      shop.call("shop.Gate.show");
      shop.call("shop.Gate.fail");
      assertThat(watching.calls())
          .satisfiesExactly(
              first -> assertThat(first).isEqualTo("shop.Login.getWord() returned \"guest\""),
              second ->
                  assertThat(second)
                      .startsWith("shop.Login.getWord() threw java.lang.IllegalStateException"));
    }
  }
}
