package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.PatchedUnderLoad;
import com.acme.support.Service;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class EditUnderLoadIT {
  private static final int ROUNDS = 200;

  /**
   * Each request reads a method, a static field, an added override and a mixin's layer in turn, so
   * a torn patch shows as a step backwards.
   */
  private static final String SERVER =
      """
      package web;
      import com.sun.net.httpserver.HttpServer;
      import java.net.*;
      import java.util.function.IntSupplier;
      public class Server {
        public static class Base { public int version() { return 0; } }
        public static class Layered extends Base { public int version() { return 0; } }
        public static class Overriding extends Base { «→public int version() { return 1; }» }
        static class Table { static final Integer VERSION = Integer.valueOf(«0→1»); }
        static class Edited {
          «→int one = 1; Edited(int one) { this.one = one; } private int one() { return one; }»
          Edited() {}
          int version() { «return 0;→IntSupplier made = () -> new Edited(one()).one; return made.getAsInt();» }
        }
        static Object start() throws Exception {
          Base layered = new Layered(), overriding = new Overriding();
          Edited edited = new Edited();
          HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
          server.setExecutor(java.util.concurrent.Executors.newFixedThreadPool(4));
          server.createContext("/", exchange -> {
            StringBuilder seen = new StringBuilder();
            for (int i = 0; i < 50; i++) { seen.append(edited.version()).append(table()).append(overriding.version()).append(layered.version()); }
            exchange.sendResponseHeaders(200, seen.length());
            exchange.getResponseBody().write(seen.toString().getBytes());
            exchange.close();
          });
          server.start();
          return server.getAddress().getPort();
        }
        static int table() { return Table.VERSION; }
      }
      """;

  private static final String MIXIN =
      "package web; public class More extends io.protoweave.Mixin<Server.Layered> { public int version() { return _super.version() + 1; } }";

  @Test
  void aThreadedServerLosesNoRequestAndNeverSeesHalfAnUpgrade(@TempDir Path folder)
      throws Exception {
    try (Service server =
        Versions.start(folder, List.of("-Dsun.net.httpserver.nodelay=true"), SERVER)) {
      Path jar = folder.resolve("upgrade.jar");
      Cli.call(
              "pack",
              Versions.compileNew(folder.resolve("new"), SERVER, MIXIN),
              "-cp",
              folder.resolve("app"),
              "-o",
              jar)
          .lines();
      Set<String> patterns = new PatchedUnderLoad(server, jar, ROUNDS).run(200);
      assertThat(patterns).contains("0", "1").isSubsetOf("0", "1", "01", "10");
    }
  }
}
