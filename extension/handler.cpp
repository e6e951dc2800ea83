// The handler of the index access method. It combines the callbacks of extension/index with the
// cost estimate of extension/planner.

#include "extension/index/access_method.hpp"
#include "extension/index/key.hpp"
#include "extension/planner/index_cost.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/reloptions.h>
#include <catalog/pg_amop.h>
#include <catalog/pg_opclass.h>
#include <catalog/pg_type_d.h>
#include <commands/vacuum.h>
#include <utils/catcache.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace timewarp::pg {
namespace {

bytea* tw_options(Datum options, bool validate) {
  if (validate && untransformRelOptions(options) != NIL) {
    ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("timewarp indexes have no storage parameters"),
                    errhint("One index serves every radius, metric and option.")));
  }
  return nullptr;
}

bool tw_validate(Oid operator_class) {
  CatCList* members =
      SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(get_opclass_family(operator_class)));
  const Oid type = get_opclass_input_type(operator_class);
  bool valid =
      (type == FLOAT4ARRAYOID || type == ANYARRAYOID) && members->n_members == kStrategyCount;
  for (int i = 0; i < members->n_members; ++i) {
    const auto* member = reinterpret_cast<Form_pg_amop>(GETSTRUCT(&members->members[i]->tuple));
    const char purpose = member->amopstrategy == kWithinKey ? AMOP_SEARCH : AMOP_ORDER;
    valid = valid && member->amoplefttype == type && member->amoppurpose == purpose;
  }
  ReleaseCatCacheList(members);
  if (!valid) {
    ereport(INFO,
            (errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
             errmsg("a timewarp operator class needs the three operators on its type of array")));
  }
  return valid;
}

IndexAmRoutine* describe_access_method() {
  IndexAmRoutine* method = makeNode(IndexAmRoutine);
  method->amstrategies = kStrategyCount;
  method->amcanorderbyop = true;
  method->amoptionalkey = true;
  method->amparallelvacuumoptions =
      VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_COND_CLEANUP;

  method->ambuild = tw_build;
  method->ambuildempty = tw_buildempty;
  method->aminsert = tw_insert;
  method->ambulkdelete = tw_bulkdelete;
  method->amvacuumcleanup = tw_vacuumcleanup;
  method->amcostestimate = tw_costestimate;
  method->amoptions = tw_options;
  method->amvalidate = tw_validate;
  method->ambeginscan = tw_beginscan;
  method->amrescan = tw_rescan;
  method->amgettuple = tw_gettuple;
  method->amgetbitmap = tw_getbitmap;
  method->amendscan = tw_endscan;
  return method;
}

}  // namespace
}  // namespace timewarp::pg

extern "C" {
PG_FUNCTION_INFO_V1(timewarp_handler);

Datum timewarp_handler(FunctionCallInfo /*fcinfo*/) {
  PG_RETURN_POINTER(timewarp::pg::describe_access_method());
}
}
