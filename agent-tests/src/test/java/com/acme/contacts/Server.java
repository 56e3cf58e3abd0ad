package com.acme.contacts;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Project;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;

/** The contacts application, started as its user would, on a free port. */
final class Server implements AutoCloseable {
  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private final Process process;
  private final URI address;

  Server(Path folder) throws IOException {
    Path log = Files.createTempFile(folder, "server", ".log");
    process =
        command("--port", "0", "--data", folder.resolve("data").toString())
            .redirectError(log.toFile())
            .start();
    String line = process.inputReader().readLine();
    assertThat(line).as(Files.readString(log)).startsWith("Contacts are at http://127.0.0.1:");
    address = URI.create(line.substring(line.indexOf("http")));
  }

  static ProcessBuilder command(String... options) {
    return Java.command(
        Stream.concat(
                Stream.of(
                    "-XX:TieredStopAtLevel=1",
                    Project.WITH_AGENT,
                    "-jar",
                    Project.DEMO.toString(),
                    "contacts"),
                Stream.of(options))
            .toList());
  }

  URI address() {
    return address;
  }

  long pid() {
    return process.pid();
  }

  HttpResponse<String> send(String path, UnaryOperator<HttpRequest.Builder> request)
      throws IOException, InterruptedException {
    return client.send(
        request
            .apply(HttpRequest.newBuilder(address.resolve(path)).timeout(Duration.ofMinutes(1)))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  Document get(String path) throws IOException, InterruptedException {
    HttpResponse<String> response = send(path, request -> request);
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return Jsoup.parse(response.body());
  }

  HttpResponse<String> post(String path, String body, String... headers)
      throws IOException, InterruptedException {
    return send(
        path,
        request -> {
          request.header("Content-Type", "application/x-www-form-urlencoded");
          for (int i = 0; i < headers.length; i += 2) {
            request.setHeader(headers[i], headers[i + 1]);
          }
          return request.POST(HttpRequest.BodyPublishers.ofString(body));
        });
  }

  static String form(String name, String email) {
    return "name="
        + URLEncoder.encode(name, StandardCharsets.UTF_8)
        + "&email="
        + URLEncoder.encode(email, StandardCharsets.UTF_8);
  }

  List<String> names() throws IOException, InterruptedException {
    return get("/").select("td.name").stream().map(Element::wholeText).toList();
  }

  /** Kills it, with no chance to clean up. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
