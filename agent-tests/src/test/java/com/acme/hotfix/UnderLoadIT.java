package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.PatchedUnderLoad;
import com.acme.support.Service;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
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

  @Test
  void aThreadedServerLosesNoRequestAndNeverSeesHalfAPatch(@TempDir Path folder) throws Exception {
    try (Service server =
        Service.start(folder, List.of("-Dsun.net.httpserver.nodelay=true"), SERVER)) {
      Path jar = Cli.pack(folder.resolve("both.jar"), folder.resolve("app"), PATCH);
      assertThat(new PatchedUnderLoad(server, jar, ROUNDS).run(1000))
          .contains("0", "1")
          .isSubsetOf("0", "1", "01", "10");
    }
  }
}
