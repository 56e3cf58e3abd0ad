package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Service;
import com.acme.support.Threads;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UnderLoadIT {
  private static final int ROUNDS = 200;

  /** Each request reads both halves twice over, so a torn patch shows as a step backwards. */
  private static final String SERVER =
      """
      package web;
      import com.sun.net.httpserver.HttpServer;
      import java.net.*;
      public class Server {
        public static class Left { public int version() { return 0; } }
        public static class Right { public int version() { return 0; } }

        static Object start() throws Exception {
          Left left = new Left();
          Right right = new Right();
          HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
          server.setExecutor(java.util.concurrent.Executors.newFixedThreadPool(4));
          server.createContext("/", exchange -> {
            StringBuilder seen = new StringBuilder();
            for (int i = 0; i < 500; i++) { seen.append(left.version()).append(right.version()); }
            exchange.sendResponseHeaders(200, seen.length());
            exchange.getResponseBody().write(seen.toString().getBytes());
            exchange.close();
          });
          server.start();
          return server.getAddress().getPort();
        }
      }
      """;

  private static final String PATCH =
      """
      import io.protoweave.*;
      import web.Server;
      public class Both {
        static class Left extends Mixin<Server.Left> { public int version() { return _super.version() + 1; } }
        static class Right extends Mixin<Server.Right> { public int version() { return _super.version() + 1; } }
      }
      """;

  /** Odd while a command runs. A request that met at most one command may switch at most once. */
  private final AtomicInteger clock = new AtomicInteger();

  private final AtomicBoolean done = new AtomicBoolean();
  private final Set<String> patterns = ConcurrentHashMap.newKeySet();

  @Test
  void aThreadedServerLosesNoRequestAndNeverSeesHalfAPatch(@TempDir Path folder) throws Exception {
    try (Service server =
        Service.start(folder, List.of("-Dsun.net.httpserver.nodelay=true"), SERVER)) {
      URL url = URI.create("http://127.0.0.1:" + server.call("web.Server.start")).toURL();
      Path jar = Cli.pack(folder.resolve("both.jar"), folder.resolve("app"), PATCH);
      AtomicInteger roles = new AtomicInteger();
      List<Integer> counts =
          Threads.race(4, () -> roles.getAndIncrement() == 0 ? patch(server, jar) : request(url));

      assertThat(counts).allMatch(count -> count >= ROUNDS);
      assertThat(patterns).contains("0", "1").isSubsetOf("0", "1", "01", "10");
      assertThat(server.log().lines().filter(line -> line.contains("patch both")))
          .hasSize(2 * ROUNDS);
    }
  }

  private int patch(Service server, Path jar) {
    try {
      for (int round = 0; round < ROUNDS; round++) {
        tick(() -> Cli.call("apply", server.pid(), jar).lines());
        tick(() -> Cli.call("revert", server.pid(), "both").lines());
      }
      return ROUNDS;
    } finally {
      done.set(true);
    }
  }

  private void tick(Runnable command) {
    clock.incrementAndGet();
    command.run();
    clock.incrementAndGet();
  }

  private int request(URL url) throws IOException {
    int count = 0;
    for (; !done.get() && count < 2_000_000; count++) {
      int before = clock.get();
      String seen;
      try (InputStream in = url.openConnection(java.net.Proxy.NO_PROXY).getInputStream()) {
        seen = new String(in.readAllBytes(), StandardCharsets.US_ASCII);
      }
      assertThat(seen).hasSize(1000);
      if ((clock.get() + 1) / 2 - before / 2 <= 1) {
        patterns.add(seen.replaceAll("(.)\\1++", "$1"));
      }
    }
    return count;
  }
}
