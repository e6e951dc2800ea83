#include "extension/planner/privileges.hpp"

extern "C" {
#include <catalog/pg_proc_d.h>
#include <utils/acl.h>
}

namespace timewarp::pg {

bool role_may_execute(Oid role, Oid function) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(ProcedureRelationId, function, role, ACL_EXECUTE) == ACLCHECK_OK;
#else
  return pg_proc_aclcheck(function, role, ACL_EXECUTE) == ACLCHECK_OK;
#endif
}

bool has_policy(const PlannerInfo* root, const RelOptInfo* relation) {
  for (Index table = relation->relid;; table = root->append_rel_array[table]->parent_relid) {
    if (root->simple_rte_array[table]->securityQuals != NIL) return true;
    if (root->append_rel_array == nullptr || root->append_rel_array[table] == nullptr) return false;
  }
}

}  // namespace timewarp::pg
