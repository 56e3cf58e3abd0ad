package com.acme.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Plays the incident of the hot-fix page, against a Spring Boot jar that runs without the agent and
 * is under load throughout.
 */
class IncidentIT {
  private static final String PRICING =
      """
      package shop;
      public class Pricing {
        private final java.util.concurrent.atomic.AtomicLong served = new java.util.concurrent.atomic.AtomicLong();
        public String label(int total, int count) {
          served.updateAndGet(last -> last + 1);
          return "each " + perItem(total, count);
        }
        int perItem(int total, int count) { return total / count; }
      }
      """;

  /** The bean is behind a proxy, as one with transactions is. */
  private static final String BOOT =
      """
      package shop;
      import com.sun.net.httpserver.HttpServer;
      import java.net.*;
      import org.springframework.context.annotation.*;
      @Configuration public class Boot {
        static HttpServer server;
        @Bean Pricing pricing() {
          var proxies = new org.springframework.aop.framework.ProxyFactory(new Pricing());
          proxies.setProxyTargetClass(true);
          return (Pricing) proxies.getProxy();
        }
        static Object port() { return server.getAddress().getPort(); }
        public static void main(String[] args) throws Exception {
          Pricing pricing = org.springframework.boot.SpringApplication.run(Boot.class, "--spring.main.banner-mode=off", "--logging.level.root=warn").getBean(Pricing.class);
          server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
          server.setExecutor(java.util.concurrent.Executors.newFixedThreadPool(3));
          server.createContext("/", exchange -> {
            String answer;
            try { answer = pricing.label(120, Integer.parseInt(exchange.getRequestURI().getQuery())); } catch (RuntimeException e) { answer = "error"; }
            exchange.sendResponseHeaders(200, answer.length());
            exchange.getResponseBody().write(answer.getBytes());
            exchange.close();
          });
          server.start();
          Class.forName("Driver").getMethod("main", String[].class).invoke(null, (Object) args);
        }
      }
      """;

  @TempDir Path folder;

  private final AtomicBoolean done = new AtomicBoolean();
  private String address = "";

  private String get(int count) {
    try (InputStream in =
        URI.create(address + count)
            .toURL()
            .openConnection(java.net.Proxy.NO_PROXY)
            .getInputStream()) {
      return new String(in.readAllBytes(), StandardCharsets.US_ASCII);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Every other request meets the bug. The others must be served whatever happens. */
  private int load() {
    int requests = 0;
    for (; !done.get(); requests++) {
      assertThat(get(4)).isEqualTo("each 30");
      assertThat(get(0)).isIn("error", "each 0");
      LockSupport.parkNanos(2_000_000);
    }
    return requests;
  }

  @Test
  void findWatchSourceEditApplyConfirmRevert() throws Exception {
    Path[] spring =
        Project.libraries("spring-(boot|core|jcl|beans|aop|context|expression)|micrometer-\\w+");
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            List.of("-g", "-cp", Project.classPath(spring)),
            PRICING,
            BOOT,
            Service.DRIVER);
    try (Service shop =
        new Service(
            folder,
            "-Dsun.net.httpserver.nodelay=true",
            "-jar",
            Zips.fatJar(folder.resolve("shop.jar"), "shop.Boot", classes, spring).toString())) {
      address = "http://127.0.0.1:" + shop.call("shop.Boot.port") + "/?";
      assertThat(get(0)).isEqualTo("error");
      CompletableFuture<Integer> load =
          CompletableFuture.supplyAsync(this::load, work -> new Thread(work).start());
      try {
        play(shop);
      } finally {
        done.set(true);
      }
      assertThat(load.get()).isPositive();
    }
  }

  private void play(Service shop) throws IOException {
    String pid = shop.pid();
    assertThat(Cli.call("find", pid, "*Pricing").lines())
        .singleElement()
        .asString()
        .startsWith("shop.Pricing  class")
        .contains("shop.jar");
    assertThat(Cli.call("watch", pid, "shop.Pricing", "perItem", "--failed", "--count", 1).out())
        .contains("perItem(120, 0) threw java.lang.ArithmeticException: / by zero");
    String source = String.join("\n", Cli.call("source", pid, "shop.Pricing").lines());
    assertThat(source).contains("return total / count;");
    Path file = folder.resolve("Pricing.java");

    Files.writeString(
        file,
        source.replace(
            "return total / count;",
            "return count == 0 ? Integer.parseInt(null) : total / count;"));
    Cli.call("apply", pid, file, "--revert-after-errors", 5);
    shop.awaitLog("Patch Pricing has failed");
    JsonNode failed = Cli.json("list", pid, "--json").get(0);
    assertThat(failed.get("state").asText()).isEqualTo("failed");
    assertThat(failed.get("lastError").asText()).contains("NumberFormatException");

    Files.writeString(
        file, source.replace("return total / count;", "return count == 0 ? 0 : total / count;"));
    assertThat(Cli.call("apply", pid, file, "--revert-after-errors", 5).lines())
        .containsExactly(
            "Replaced Pricing:",
            "  shop.Pricing",
            "    changed perItem(int, int)",
            "It reverts by itself after 5 errors.");
    assertThat(get(0)).isEqualTo("each 0");
    assertThat(Cli.call("watch", pid, "shop.Pricing", "perItem", "--count", 10).out())
        .contains("perItem(120, 0) returned 0")
        .doesNotContain("threw");
    JsonNode applied = Cli.json("list", pid, "--json").get(0);
    assertThat(applied.get("calls").asLong()).isGreaterThan(10);
    assertThat(applied.get("errors").asLong()).isZero();

    assertThat(Cli.call("revert", pid, "Pricing").lines()).containsExactly("Reverted Pricing.");
    assertThat(get(0)).isEqualTo("error");
  }
}
