package io.anyorder.cli.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** One connection's request and response. */
@SuppressWarnings("FutureReturnValueIgnored") // A client that has gone needs no answer.
final class Exchange extends SimpleChannelInboundHandler<HttpObject> {
  /** How long a client may take to ask and to read the answer. */
  private static final long TIMEOUT_SECONDS = 60;

  private final Function<Request, Response> answers;
  private final Executor workers;
  private final Semaphore downloads;
  private boolean isAsked;

  Exchange(Function<Request, Response> answers, Executor workers, Semaphore downloads) {
    this.answers = answers;
    this.workers = workers;
    this.downloads = downloads;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    Future<?> timeout =
        ctx.executor().schedule(() -> ctx.close(), TIMEOUT_SECONDS, TimeUnit.SECONDS);
    ctx.channel().closeFuture().addListener(closed -> timeout.cancel(false));
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, HttpObject part) {
    if (!isAsked && part instanceof HttpRequest request) {
      isAsked = true;
      workers.execute(() -> answer(ctx.channel(), request));
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    ctx.close();
  }

  private void answer(Channel channel, HttpRequest request) {
    try {
      Response response = responseTo(request);
      Response.Download download = response.download();
      if (download == null) {
        send(channel, response);
      } else if (!downloads.tryAcquire()) {
        send(channel, Response.plain(503, "another list is being downloaded; try again\n"));
      } else {
        stream(channel, request.protocolVersion(), headOf(response), download);
      }
    } catch (IOException gone) {
      channel.close();
    } catch (RuntimeException fault) {
      channel.close();
      throw fault;
    }
  }

  private Response responseTo(HttpRequest request) {
    Request asked;
    try {
      var uri = new QueryStringDecoder(request.uri());
      asked = new Request(uri.path(), uri.parameters(), request.headers().get("Host", ""));
    } catch (IllegalArgumentException badEscape) {
      return Response.plain(400, "the address is malformed\n");
    }
    return request.decoderResult().isSuccess()
        ? answers.apply(asked)
        : Response.plain(400, "that is no HTTP request\n");
  }

  private static void send(Channel channel, Response response) {
    ByteBuf body = Unpooled.wrappedBuffer(response.text().getBytes(UTF_8));
    HttpResponse head = headOf(response);
    HttpUtil.setContentLength(head, body.readableBytes());
    channel.write(head);
    channel
        .writeAndFlush(new DefaultLastHttpContent(body))
        .addListener(ChannelFutureListener.CLOSE);
  }

  /** Chunks let the client tell a whole download from one that was cut off. */
  private void stream(
      Channel channel, HttpVersion version, HttpResponse head, Response.Download download)
      throws IOException {
    try {
      head.headers()
          .set("Content-Disposition", "attachment; filename=\"" + download.fileName() + "\"");
      HttpUtil.setTransferEncodingChunked(head, version.equals(HttpVersion.HTTP_1_1));
      channel.write(head);
      download.body().writeTo(new Chunks(channel));
      channel
          .writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT)
          .addListener(ChannelFutureListener.CLOSE);
    } finally {
      downloads.release();
    }
  }

  private static HttpResponse headOf(Response response) {
    var head =
        new DefaultHttpResponse(
            HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(response.status()));
    head.headers()
        .set("Content-Type", response.type() + "; charset=utf-8")
        .set(
            "Content-Security-Policy",
            "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'")
        .set("X-Content-Type-Options", "nosniff")
        .set("Cache-Control", "no-store")
        .set("Connection", "close");
    return head;
  }

  /** Each write waits until the client has taken it. */
  private static final class Chunks extends OutputStream {
    private final Channel channel;

    Chunks(Channel channel) {
      this.channel = channel;
    }

    @Override
    public void write(int value) throws IOException {
      write(new byte[] {(byte) value});
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      ChannelFuture written =
          channel.writeAndFlush(
              new DefaultHttpContent(Unpooled.copiedBuffer(bytes, offset, length)));
      if (!written.awaitUninterruptibly(TIMEOUT_SECONDS, TimeUnit.SECONDS)
          || !written.isSuccess()) {
        throw new IOException("the client has stopped reading", written.cause());
      }
    }
  }
}
