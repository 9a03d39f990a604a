// Emulates one two-way link for bench/wireguard. Any number of UDP relays share it.
// It is in C so that it leaves the processors to what is being measured.
//
// usage: link UP DOWN QUEUE DELAY LOSS WANDER SEED LISTEN TARGET [LISTEN TARGET]...
//   UP, DOWN        Mbit/s of IP bytes towards the targets, and back
//   QUEUE           ms of drop-tail queue; 0 is a policer
//   DELAY           ms each way
//   LOSS            each way, as 0.01 or 1%
//   WANDER          the most ms of extra delay each way
//   LISTEN, TARGET  IPv4 addresses, as 10.0.0.1:9000
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum {
  MS = 1000000,
  SECOND = 1000 * MS,
  TICK = MS / 4,
  POLICER_BUCKET = 20 * MS,
  WANDER_PERIOD = 30 * MS,
  IP_AND_UDP_HEADERS = 28,
  MAX_DATAGRAM = 65536,
  SOCKET_BUFFER = 32 << 20,
  BATCH = 64,
  MAX_ARRIVALS = 8192,
  MAX_SOCKETS = 256,
  FIRST_RELAY_ARGUMENT = 8,
};

struct packet {
  struct packet *next;
  struct direction *direction;
  int64_t arrived, due;
  int exit;
  struct sockaddr_in to;
  size_t length;
  char bytes[];
};

struct direction {
  double nanos_per_byte;
  int64_t busy_until, extra_delay, redraw_at;
  struct packet *first, *last;
};

// A relay's listening socket, or the socket that stands for one of its clients at the target.
struct port {
  int listener;            // The index of the relay's listening socket.
  struct sockaddr_in peer; // The target for a listening socket, and otherwise the client.
  int64_t latest_arrival;
};

static struct direction up, down;
static int64_t queue, delay, wander;
static double loss;

static struct pollfd sockets[MAX_SOCKETS];
static struct port ports[MAX_SOCKETS];
static int socket_count;

static struct packet *arrivals[MAX_ARRIVALS];
static int arrival_count;

static void fail(const char *what) {
  perror(what);
  exit(1);
}

static int64_t nanos(struct timespec time) { return time.tv_sec * (int64_t)SECOND + time.tv_nsec; }

static struct timespec timespec_of(int64_t time) {
  return (struct timespec){time / SECOND, time % SECOND};
}

// The kernel stamps packets by this clock.
static int64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_REALTIME, &time);
  return nanos(time);
}

static struct sockaddr_in parse_address(const char *text) {
  struct sockaddr_in address = {.sin_family = AF_INET};
  char host[INET_ADDRSTRLEN];
  unsigned short port;
  if (sscanf(text, "%15[^:]:%hu", host, &port) != 2 || !inet_aton(host, &address.sin_addr)) {
    fprintf(stderr, "%s is not an IPv4 address with a port\n", text);
    exit(2);
  }
  address.sin_port = htons(port);
  return address;
}

static int open_socket(int listener, struct sockaddr_in peer) {
  int fd = socket(AF_INET, SOCK_DGRAM, 0), size = SOCKET_BUFFER, on = 1;
  if (fd < 0 || socket_count == MAX_SOCKETS ||
      setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof size) ||
      setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &size, sizeof size) ||
      setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on)) {
    fail("cannot open another socket");
  }
  sockets[socket_count] = (struct pollfd){.fd = fd, .events = POLLIN};
  ports[socket_count++] = (struct port){.listener = listener, .peer = peer};
  return fd;
}

static int socket_for(int listener, struct sockaddr_in client) {
  for (int i = 0; i < socket_count; i++) {
    if (i != listener && ports[i].listener == listener &&
        ports[i].peer.sin_port == client.sin_port &&
        ports[i].peer.sin_addr.s_addr == client.sin_addr.s_addr) {
      return sockets[i].fd;
    }
  }
  return open_socket(listener, client);
}

static struct packet *new_packet(int index, struct mmsghdr *message) {
  struct msghdr *header = &message->msg_hdr;
  struct packet *packet = malloc(sizeof *packet + message->msg_len);
  if (!packet) fail("cannot hold a packet");
  struct timespec stamp;
  memcpy(&stamp, CMSG_DATA(CMSG_FIRSTHDR(header)), sizeof stamp);
  // Strictly rising, so that sorting keeps the order of one socket.
  int64_t *latest = &ports[index].latest_arrival;
  *latest = nanos(stamp) > *latest ? nanos(stamp) : *latest + 1;
  int listener = ports[index].listener;
  *packet = (struct packet){
      .direction = index == listener ? &up : &down,
      .arrived = *latest,
      .exit = index == listener ? socket_for(listener, *(struct sockaddr_in *)header->msg_name)
                                : sockets[listener].fd,
      .to = ports[index].peer,
      .length = message->msg_len,
  };
  memcpy(packet->bytes, header->msg_iov->iov_base, packet->length);
  return packet;
}

static void receive(int index) {
  static char bytes[BATCH][MAX_DATAGRAM];
  static _Alignas(struct cmsghdr) char stamps[BATCH][CMSG_SPACE(sizeof(struct timespec))];
  struct sockaddr_in senders[BATCH];
  struct iovec parts[BATCH];
  struct mmsghdr messages[BATCH];
  for (int count = BATCH; count == BATCH && arrival_count + BATCH <= MAX_ARRIVALS;) {
    for (int i = 0; i < BATCH; i++) {
      parts[i] = (struct iovec){bytes[i], MAX_DATAGRAM};
      messages[i].msg_hdr = (struct msghdr){
          .msg_name = &senders[i], .msg_namelen = sizeof senders[i],
          .msg_iov = &parts[i], .msg_iovlen = 1,
          .msg_control = stamps[i], .msg_controllen = sizeof stamps[i]};
    }
    count = recvmmsg(sockets[index].fd, messages, BATCH, MSG_DONTWAIT, NULL);
    for (int i = 0; i < count; i++) arrivals[arrival_count++] = new_packet(index, &messages[i]);
  }
}

// Sets when the packet comes out of the link. Returns 0 if it never does.
static int cross(struct packet *packet) {
  struct direction *way = packet->direction;
  if (way->busy_until < packet->arrived) way->busy_until = packet->arrived;
  // A policer admits what a queue as long as its bucket would, but makes nothing wait.
  if (way->busy_until - packet->arrived > (queue ? queue : POLICER_BUCKET)) return 0;
  way->busy_until += (int64_t)((packet->length + IP_AND_UDP_HEADERS) * way->nanos_per_byte);
  int64_t sent = queue ? way->busy_until : packet->arrived;
  if (sent >= way->redraw_at) {
    way->extra_delay = (int64_t)(drand48() * wander);
    way->redraw_at = sent - sent % WANDER_PERIOD + WANDER_PERIOD;
  }
  packet->due = sent + delay + way->extra_delay;
  return drand48() >= loss;
}

static int by_arrival(const void *a, const void *b) {
  int64_t first = (*(struct packet **)a)->arrived, second = (*(struct packet **)b)->arrived;
  return (first > second) - (first < second);
}

// Goes by the kernel's stamps, so that waking late makes no burst and favours no relay.
static void admit_arrivals(void) {
  qsort(arrivals, arrival_count, sizeof *arrivals, by_arrival);
  for (int i = 0; i < arrival_count; i++) {
    struct packet *packet = arrivals[i];
    struct direction *way = packet->direction;
    if (cross(packet)) {
      *(way->first ? &way->last->next : &way->first) = packet;
      way->last = packet;
    } else {
      free(packet);
    }
  }
  arrival_count = 0;
}

// Only the first packet may leave, which keeps the order when the delay falls.
static void deliver(struct direction *way, int64_t time) {
  while (way->first && way->first->due <= time) {
    struct iovec parts[BATCH];
    struct mmsghdr messages[BATCH];
    int fd = way->first->exit, count = 0;
    for (struct packet *each = way->first;
         each && each->due <= time && each->exit == fd && count < BATCH; each = each->next) {
      parts[count] = (struct iovec){each->bytes, each->length};
      messages[count].msg_hdr = (struct msghdr){
          .msg_name = &each->to, .msg_namelen = sizeof each->to,
          .msg_iov = &parts[count], .msg_iovlen = 1};
      count++;
    }
    int sent = sendmmsg(fd, messages, count, 0);
    // A packet that the kernel refuses is lost.
    for (int done = sent > 0 ? sent : 1; done > 0; done--) {
      struct packet *next = way->first->next;
      free(way->first);
      way->first = next;
    }
  }
}

static void await_work(int64_t not_before) {
  struct timespec until = timespec_of(not_before);
  clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &until, NULL);
  int64_t time = now(), due = time + SECOND;
  if (up.first && up.first->due < due) due = up.first->due;
  if (down.first && down.first->due < due) due = down.first->due;
  struct timespec timeout = timespec_of(due > time ? due - time : 0);
  ppoll(sockets, socket_count, &timeout, NULL);
}

int main(int argc, char **argv) {
  if (argc < FIRST_RELAY_ARGUMENT + 2 || argc % 2 || atof(argv[1]) <= 0 || atof(argv[2]) <= 0) {
    fputs("usage: link UP DOWN QUEUE DELAY LOSS WANDER SEED LISTEN TARGET...\n", stderr);
    return 2;
  }
  up.nanos_per_byte = 8000 / atof(argv[1]);
  down.nanos_per_byte = 8000 / atof(argv[2]);
  queue = (int64_t)(atof(argv[3]) * MS);
  delay = (int64_t)(atof(argv[4]) * MS);
  loss = atof(argv[5]) / (strchr(argv[5], '%') ? 100 : 1);
  wander = (int64_t)(atof(argv[6]) * MS);
  srand48(atol(argv[7]));
  for (int i = FIRST_RELAY_ARGUMENT; i < argc; i += 2) {
    struct sockaddr_in local = parse_address(argv[i]);
    int fd = open_socket(socket_count, parse_address(argv[i + 1]));
    if (bind(fd, (struct sockaddr *)&local, sizeof local)) fail(argv[i]);
  }
  puts("listening");
  fflush(stdout);

  for (int64_t woke = 0;;) {
    await_work(woke + TICK);
    woke = now();
    for (int i = 0; i < socket_count; i++) {
      if (sockets[i].revents) receive(i);
    }
    admit_arrivals();
    deliver(&up, woke);
    deliver(&down, woke);
  }
}
