#include "traffic.h"

#include "base/exchange.h"

#include <math.h>

#undef MPI_Alltoall /* PETSc wraps it for its log */

static bool watching;
static Rounds seen;

/* Each round begins with the ranks' announcements. */
__attribute__((visibility("default"))) int MPI_Alltoall(const void *sendbuf, int sendcount,
                                                        MPI_Datatype sendtype, void *recvbuf,
                                                        int recvcount, MPI_Datatype recvtype,
                                                        MPI_Comm comm)
{
  const int status =
      PMPI_Alltoall(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
  double own[2] = {0, 0}, largest[2], total;
  int ranks;
  if (!watching || sendtype != MPI_BYTE || sendcount != sizeof(Announcement)) return status;
  PMPI_Comm_size(comm, &ranks);
  for (int rank = 0; rank < ranks; rank++) {
    own[0] += (double)((const Announcement *)recvbuf)[rank].size;
    own[1] += (double)((const Announcement *)sendbuf)[rank].size;
  }
  PMPI_Allreduce(own, largest, 2, MPI_DOUBLE, MPI_MAX, comm);
  PMPI_Allreduce(own, &total, 1, MPI_DOUBLE, MPI_SUM, comm);
  seen.busiest += largest[0];
  seen.mean += total / ranks;
  seen.largest_sent = fmax(seen.largest_sent, largest[1]);
  return status;
}

Rounds WatchRounds(void)
{
  const Rounds rounds = seen;
  seen = (Rounds){0};
  watching = true;
  return rounds;
}
