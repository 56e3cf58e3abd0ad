package com.acme.pitfalls;

import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Zips;
import io.protoweave.Proto;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;
import org.apache.tomcat.util.scan.StandardJarScanner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The same program gives the same result under each way of loading it. */
class LoadersIT {
  static final String APP =
      """
      package app;
      import io.protoweave.*;
      import java.util.*;
      public class App implements java.util.concurrent.Callable<Object> {
        interface Tagged extends Proto {
          class Tags { final List<String> all = new ArrayList<>(); }
          @Around("name") default Object tag(Invocation call) throws Throwable {
            _state(Tags.class).all.add(call.name());
            return call.proceed() + "" + _state(Tags.class).all;
          }
        }
        static class Base { private int secret = 7; String name() { return "base"; } }
        public static class Shop extends Base implements Tagged { public String name() { return _super() + " shop"; } }
        static class Secret extends Mixin<Base> { @Shadow int secret; int calls; public String name() { return _super.name() + secret + ++calls; } }
        static class Typo extends Mixin<Base> { public void nmae() {} }
        interface Named { String name(); }

        public Object call() {
          List<Object> seen = new ArrayList<>();
          Shop shop = new Shop();
          try (Patch one = Prototypes.apply(Secret.class); Patch two = Prototypes.mixin(shop, "name", call -> call.proceed() + "!")) {
            seen.add(Prototypes.as(shop, Named.class).name());
          }
          try { Prototypes.apply(Typo.class); } catch (WeaveException e) { seen.add("typo"); }
          try { Prototypes.send(shop, "absent"); } catch (WeaveException e) { seen.add("absent"); }
          Prototypes.reopen(Base.class, "name", call -> 5);
          try { shop.name(); } catch (WeaveException e) { seen.add("mismatch"); }
          return seen;
        }
        public static void main(String[] args) { System.out.println(new App().call()); }
      }
      """;

  static final String RESULT = "[base71 shop[name]!, typo, absent, mismatch]";

  @TempDir Path folder;

  private Path classes() {
    return Javac.compile(folder.resolve("classes"), APP);
  }

  private static String run(ClassLoader loader) throws Exception {
    return String.valueOf(
        ((Callable<?>) loader.loadClass("app.App").getConstructor().newInstance()).call());
  }

  @Test
  void aFlatClassPathWithClassDataSharingAndAnAsmOfItsOwn() {
    Java run =
        Java.run(
            Project.WITH_AGENT,
            "-Xshare:on",
            "-cp",
            Project.classPath(Project.library("asm"), classes()),
            "app.App");
    assertThat(run.lines()).containsExactly(RESULT);
    assertThat(run.err()).isEmpty();
  }

  @Test
  void aLoaderThatDelegatesOnlyJavaAndHasItsOwnApi() throws Exception {
    try (URLClassLoader loader =
        new URLClassLoader(
            new URL[] {classes().toUri().toURL(), Project.API.toUri().toURL()}, null) {
          @Override
          protected synchronized Class<?> loadClass(String name, boolean resolve)
              throws ClassNotFoundException {
            Class<?> loaded =
                name.startsWith("java.") ? Class.forName(name, false, null) : findLoadedClass(name);
            return loaded != null ? loaded : findClass(name);
          }
        }) {
      assertThat(run(loader)).isEqualTo(RESULT);
    }
  }

  @Test
  void namedModulesWithNoAddOpens() {
    Path module =
        Javac.compile(
            folder.resolve("module"),
            List.of("-p", Project.API.toString()),
            "module app { requires io.protoweave; }",
            APP);
    Java run =
        Java.run(
            Project.WITH_AGENT, "-p", Project.classPath(module, Project.API), "-m", "app/app.App");
    assertThat(run.lines()).containsExactly(RESULT);
    assertThat(run.err()).isEmpty();
  }

  @Test
  void aTomcatWebApplicationWithItsOwnApiJar() throws Exception {
    Map<String, byte[]> war = Zips.ofFolder("WEB-INF/classes/", classes());
    war.put("WEB-INF/lib/api.jar", Files.readAllBytes(Project.API));
    Tomcat tomcat = new Tomcat();
    tomcat.setBaseDir(
        Files.createDirectories(folder.resolve("base/webapps")).getParent().toString());
    tomcat.setAddDefaultWebXmlToWebapp(false);
    Context context =
        tomcat.addWebapp("/app", Zips.write(folder.resolve("app.war"), war).toString());
    ((StandardJarScanner) context.getJarScanner()).setScanClassPath(false);
    tomcat.start();
    try {
      ClassLoader loader = context.getLoader().getClassLoader();
      assertThat(loader.loadClass(Proto.class.getName())).isNotSameAs(Proto.class);
      assertThat(run(loader)).isEqualTo(RESULT);
    } finally {
      tomcat.stop();
      tomcat.destroy();
    }
  }

  @Test
  void aSpringBootFatJarWithAProxiedBean() throws IOException {
    String main =
        """
        package app;
        import io.protoweave.*;
        import org.springframework.context.annotation.*;
        @Configuration public class Boot {
          @Bean App.Shop shop() {
            var proxies = new org.springframework.aop.framework.ProxyFactory(new App.Shop());
            proxies.setProxyTargetClass(true);
            proxies.addAdvice((org.aopalliance.intercept.MethodInterceptor) call -> call.getMethod().getName().equals("name") ? "<" + call.proceed() + ">" : call.proceed());
            return (App.Shop) proxies.getProxy();
          }
          public static void main(String[] args) {
            var context = org.springframework.boot.SpringApplication.run(Boot.class, "--spring.main.banner-mode=off", "--logging.level.root=off");
            App.Shop shop = context.getBean(App.Shop.class);
            try (Patch patch = Prototypes.reopen(App.Shop.class, "name", call -> call.proceed() + "?")) {
              System.out.println(shop.name());
            }
            System.out.println(shop.name() + shop._state(App.Tagged.Tags.class).all.size());
            App.main(args);
          }
        }
        """;
    Path[] spring =
        Project.libraries("spring-(boot|core|jcl|beans|aop|context|expression)|micrometer-\\w+");
    Path classes = classes();
    Javac.compile(
        classes,
        List.of(
            "-cp",
            Project.classPath(classes, Project.API)
                + File.pathSeparator
                + Project.classPath(spring)),
        main);
    Path jar =
        Zips.fatJar(
            folder.resolve("app.jar"),
            "app.Boot",
            classes,
            Stream.concat(Stream.of(spring), Stream.of(Project.API)).toArray(Path[]::new));
    assertThat(Java.run(Project.WITH_AGENT, "-jar", jar.toString()).lines())
        .containsExactly("<base shop[name]?>", "<base shop[name, name]>2", RESULT);
  }

  @Test
  void aMarkedClassWhoseSubclassWasMissedNeverRunsUnwoven() throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            "public class Base implements io.protoweave.Proto {}",
            "public class Sub extends Base {}");
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {classes.toUri().toURL()}, getClass().getClassLoader()) {
          @Override
          public URL findResource(String name) {
            throw new IllegalStateException("no resources");
          }
        }) {
      assertUnweavable(
          () -> Class.forName("Sub", true, loader),
          "Its subtype Sub",
          "serve class files as resources");
    }
  }
}
