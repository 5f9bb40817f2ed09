#include "io/results/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

/* Ranks outlive a killed launcher by a second or so. */
enum { TRIES = 60, NANOSECONDS_BETWEEN = 50000000 };

/* On GPFS, the locks of fcntl hold on all nodes, and those of flock on one alone. A file that is
   open only for reading gets only a shared lock, so we then ask whether anyone else has one. */
static int LockFile(int descriptor)
{
  const bool is_writable = (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDWR;
  struct flock whole = {.l_type = is_writable ? F_WRLCK : F_RDLCK}, other = {.l_type = F_WRLCK};
  /* A job of release 0.3.0 has the other kind. On NFS the two are one, so we cannot keep both. */
  if (flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK) return EWOULDBLOCK;
  (void)flock(descriptor, LOCK_UN);
  if (fcntl(descriptor, F_OFD_SETLK, &whole) != 0 &&
      (errno != EINVAL || fcntl(descriptor, F_SETLK, &whole) != 0))
    return errno == EACCES ? EWOULDBLOCK : errno;
  const bool is_shared =
      !is_writable && fcntl(descriptor, F_OFD_GETLK, &other) == 0 && other.l_type != F_UNLCK;
  return is_shared ? EWOULDBLOCK : 0;
}

/* Returns 0 or an errno, which is EWOULDBLOCK if it is worth another try. */
static int TryLock(Lock *lock)
{
  const int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW;
  struct stat locked, named;
  lock->descriptor = open(lock->path, flags | O_CREAT | O_EXCL, 0666);
  lock->is_new = lock->descriptor >= 0;
  if (!lock->is_new && errno != EEXIST) return errno;
  if (!lock->is_new) lock->descriptor = open(lock->path, flags);
  if (lock->descriptor < 0 && errno == EACCES) /* another user's */
    lock->descriptor = open(lock->path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
  if (lock->descriptor < 0) return errno == ENOENT ? EWOULDBLOCK : errno;
  int error = LockFile(lock->descriptor);
  /* Its last holder may have removed it meanwhile. */
  if (!error && (fstat(lock->descriptor, &locked) != 0 || stat(lock->path, &named) != 0 ||
                 locked.st_ino != named.st_ino))
    error = EWOULDBLOCK;
  if (error && error != EWOULDBLOCK && lock->is_new) (void)unlink(lock->path);
  if (error) (void)close(lock->descriptor);
  lock->is_held = !error;
  return error;
}

static int WaitForLock(const char *checkpoint, Lock *lock)
{
  Place place;
  int error = FindPlace(checkpoint, &place);
  if (error) return error;
  (void)snprintf(lock->path, sizeof lock->path, "%s/.%s.mlpr-lock", place.folder, place.name);
  for (int tries = 1; (error = TryLock(lock)) == EWOULDBLOCK && tries < TRIES; tries++)
    (void)nanosleep(&(struct timespec){0, NANOSECONDS_BETWEEN}, NULL);
  return error;
}

PetscErrorCode LockTake(const Context *context, const char *checkpoint, Lock *lock)
{
  Fault fault = {0};
  lock->is_held = false;
  if (!checkpoint) return PETSC_SUCCESS;
  const int error = context->rank == 0 ? WaitForLock(checkpoint, lock) : 0;
  if (error == EWOULDBLOCK)
    FaultSet(&fault,
             "the checkpoint %s is in use by another job; wait for that, or give another "
             "--checkpoint",
             checkpoint);
  else if (error)
    PetscCall(Notice(context, "warning: cannot lock %s (%s), so a second job on it is not refused",
                     checkpoint, strerror(error)));
  return FaultAgree(context, &fault);
}

void LockRelease(Lock *lock, bool has_worked)
{
  if (!lock->is_held) return;
  if (lock->is_new || has_worked) (void)unlink(lock->path);
  (void)close(lock->descriptor);
  lock->is_held = false;
}
