package com.acme.support;

import static org.assertj.core.api.Assertions.assertThat;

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

/**
 * Applies and reverts a patch jar many times, while three threads send requests to the HTTP server
 * that {@code web.Server.start} starts.
 */
public final class PatchedUnderLoad {
  private final Service server;
  private final Path jar;
  private final int rounds;

  /** Odd while a command runs. A request that met at most one command may switch at most once. */
  private final AtomicInteger clock = new AtomicInteger();

  private final AtomicBoolean done = new AtomicBoolean();
  private final Set<String> patterns = ConcurrentHashMap.newKeySet();

  public PatchedUnderLoad(Service server, Path jar, int rounds) {
    this.server = server;
    this.jar = jar;
    this.rounds = rounds;
  }

  /**
   * Asserts that each request gets an answer of that length. Returns the answers of those that met
   * at most one command, with each run of a character cut to one.
   */
  public Set<String> run(int length) throws Exception {
    URL url = URI.create("http://127.0.0.1:" + server.call("web.Server.start")).toURL();
    String name = jar.getFileName().toString().replace(".jar", "");
    AtomicInteger roles = new AtomicInteger();
    List<Integer> counts =
        Threads.race(4, () -> roles.getAndIncrement() == 0 ? patch(name) : request(url, length));
    assertThat(counts).allMatch(count -> count >= rounds);
    assertThat(server.log().lines().filter(line -> line.contains("patch " + name)))
        .hasSize(2 * rounds);
    return patterns;
  }

  private int patch(String name) {
    try {
      for (int round = 0; round < rounds; round++) {
        tick(() -> Cli.call("apply", server.pid(), jar).lines());
        tick(() -> Cli.call("revert", server.pid(), name).lines());
      }
      return rounds;
    } finally {
      done.set(true);
    }
  }

  private void tick(Runnable command) {
    clock.incrementAndGet();
    command.run();
    clock.incrementAndGet();
  }

  private int request(URL url, int length) throws IOException {
    int count = 0;
    for (; !done.get() && count < 2_000_000; count++) {
      int before = clock.get();
      String seen;
      try (InputStream in = url.openConnection(java.net.Proxy.NO_PROXY).getInputStream()) {
        seen = new String(in.readAllBytes(), StandardCharsets.US_ASCII);
      }
      assertThat(seen).hasSize(length);
      if ((clock.get() + 1) / 2 - before / 2 <= 1) {
        patterns.add(seen.replaceAll("(.)\\1++", "$1"));
      }
    }
    return count;
  }
}
