package io.anyorder.cli.internal.http;

import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a request. All text is UTF-8.
 *
 * @param type the media type, without a charset
 * @param download what to send in place of the text, if it is too long to hold
 */
public record Response(int status, String type, String text, @Nullable Download download) {
  /** Writes a body while the client reads it. */
  public interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  /** A body that a browser saves under this name, which must need no escapes. */
  public record Download(String fileName, Body body) {}

  public Response(int status, String type, String text) {
    this(status, type, text, null);
  }

  public static Response plain(int status, String text) {
    return new Response(status, "text/plain", text);
  }

  public static Response download(String fileName, Body body) {
    return new Response(200, "text/plain", "", new Download(fileName, body));
  }
}
